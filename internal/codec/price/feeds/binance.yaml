# Binance's spot and futures streams. A combined stream wraps each event in "data".
- {each: [data, $], when: {e: [trade, aggTrade]}, symbol: s, time: T, price: p}
- {each: [data, $], when: {e: kline}, symbol: s, candle: {end: k.T, closed: k.x}, price: k.c}
- {each: [data, $], when: {e: bookTicker}, symbol: s, time: [T, E], bid: b, ask: a}
- {each: [data, $], when: {e: [24hrTicker, 24hrMiniTicker]}, symbol: s, time: E, price: c}
# The spot bookTicker has no event type and no time.
- {each: [data, $], when: {u: "*", s: "*"}, unless: {e: "*"}, symbol: s, bid: b, ask: a}
