# The Kafka backend of the cryptofeed library: trades, tickers and candles.
# Orders and liquidations also have a price, and a status.
- when: {receipt_timestamp: "*", amount: "*"}
  unless: {status: "*"}
  symbol: symbol
  time: [timestamp, receipt_timestamp]
  price: price
- {symbol: symbol, time: [timestamp, receipt_timestamp], bid: bid, ask: ask}
- {when: {stop: "*"}, symbol: symbol, candle: {end: stop, closed: closed}, price: close}
