# Kraken's WebSocket API, version 2.
- {each: data, when: {$.channel: trade}, symbol: symbol, time: timestamp, price: price}
- {each: data, when: {$.channel: ticker}, symbol: symbol, time: [timestamp, $time], bid: bid, ask: ask}
