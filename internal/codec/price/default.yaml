# The default shape: one price a message, or an array of them.
- &price
  each: $
  symbol: [symbol, $key]
  time: [time, $time]
  price: price
  bid: bid
  ask: ask
# A message that names a symbol and has no price is broken, unless it is a heartbeat.
- <<: *price
  when: {symbol: "*"}
  unless: {type: [heartbeat, status, ping]}
