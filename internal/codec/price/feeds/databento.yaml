# Databento's JSON encoding. A price is an integer in units of 1e-9, or with
# pretty_px a decimal, so each kind of record has two rules. The symbol is there
# only with map_symbols.

# trades
- &trade
  when: {hd.rtype: 0, price: "*.*"}
  symbol: &symbol [symbol, hd.instrument_id]
  time: hd.ts_event
  price: price
  no_price: &undefined "9223372036854775807"
- {<<: *trade, when: {hd.rtype: 0}, decimals: 9}

# mbp-1, tbbo, mbp-10, cmbp-1 and tcbbo
- &quote
  when: {hd.rtype: &books [1, 10, 177, 194], levels.0.bid_px: "*.*"}
  symbol: *symbol
  time: hd.ts_event
  bid: levels.0.bid_px
  ask: levels.0.ask_px
  no_price: *undefined
- {<<: *quote, when: {hd.rtype: *books}, decimals: 9}

# cbbo and bbo: the quote at the end of a second or a minute
- &sampled
  when: {hd.rtype: &samples [192, 193, 195, 196], levels.0.bid_px: "*.*"}
  symbol: *symbol
  candle: {end: ts_recv}
  bid: levels.0.bid_px
  ask: levels.0.ask_px
  no_price: *undefined
- {<<: *sampled, when: {hd.rtype: *samples}, decimals: 9}

# ohlcv-1s, ohlcv-1m, ohlcv-1h and ohlcv-1d
- &ohlcv
  when: {hd.rtype: 32, close: "*.*"}
  symbol: *symbol
  candle: {start: hd.ts_event, length: 1s}
  price: close
  no_price: *undefined
- {<<: *ohlcv, when: {hd.rtype: 32}, decimals: 9}
- {<<: *ohlcv, when: {hd.rtype: 33, close: "*.*"}, candle: &minute {start: hd.ts_event, length: 1m}}
- {<<: *ohlcv, when: {hd.rtype: 33}, candle: *minute, decimals: 9}
- {<<: *ohlcv, when: {hd.rtype: 34, close: "*.*"}, candle: &hour {start: hd.ts_event, length: 1h}}
- {<<: *ohlcv, when: {hd.rtype: 34}, candle: *hour, decimals: 9}
- {<<: *ohlcv, when: {hd.rtype: 35, close: "*.*"}, candle: &day {start: hd.ts_event, length: 24h}}
- {<<: *ohlcv, when: {hd.rtype: 35}, candle: *day, decimals: 9}
