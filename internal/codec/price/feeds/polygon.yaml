# Polygon (Massive): stocks and options, then crypto, currencies and indices.
- {each: $, when: {ev: T}, symbol: sym, time: t, price: p}
- {each: $, when: {ev: Q}, symbol: sym, time: t, bid: bp, ask: ap}
- {each: $, when: {ev: [A, AM]}, symbol: sym, candle: {end: e}, price: c}
- {each: $, when: {ev: XT}, symbol: pair, time: t, price: p}
- {each: $, when: {ev: XQ}, symbol: pair, time: t, bid: bp, ask: ap}
- {each: $, when: {ev: C}, symbol: p, time: t, bid: b, ask: a}
- {each: $, when: {ev: [XA, CA]}, symbol: pair, candle: {start: s, length: 1m}, price: c}
- {each: $, when: {ev: [XAS, CAS]}, symbol: pair, candle: {start: s, length: 1s}, price: c}
- {each: $, when: {ev: V}, symbol: T, time: t, price: val}
