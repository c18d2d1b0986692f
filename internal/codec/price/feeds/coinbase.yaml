# Coinbase Exchange.
- {when: {type: [match, last_match]}, symbol: product_id, time: time, price: price}
- {when: {type: ticker}, symbol: product_id, time: [time, $time], bid: best_bid, ask: best_ask}
# Coinbase Advanced Trade. Its ticker_batch channel has no bid and ask.
- {each: events.*.trades, when: {$.channel: market_trades}, symbol: product_id, time: time, price: price}
- {each: events.*.tickers, when: {$.channel: ticker}, symbol: product_id, time: $.timestamp, bid: best_bid, ask: best_ask}
- {each: events.*.tickers, when: {$.channel: [ticker, ticker_batch]}, symbol: product_id, time: $.timestamp, price: price}
