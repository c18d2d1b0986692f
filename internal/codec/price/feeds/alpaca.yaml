# Alpaca's market data stream, for stocks and crypto.
- {each: $, when: {T: t}, symbol: S, time: t, price: p}
- {each: $, when: {T: q}, symbol: S, time: t, bid: bp, ask: ap}
- {each: $, when: {T: b}, symbol: S, candle: {start: t, length: 1m}, price: c}
