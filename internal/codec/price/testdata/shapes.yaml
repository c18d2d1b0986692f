# Feeds that have no built-in mapping, in their vendors' shapes with invented values.
# Under each message is what it gives: prices, "" for none, or the reason that it is broken.
# A time is shown after 2026-03-02T14:, and the record's time is 15:00.

- feed: OKX
  mapping:
    - {each: data, when: {$.arg.channel: trades}, symbol: instId, time: ts, price: px}
    - {each: data, when: {$.arg.channel: bbo-tbt}, symbol: $.arg.instId, time: ts, bid: bids.0.0, ask: asks.0.0}
    - {each: data, when: {$.arg.channel: candle1m}, symbol: $.arg.instId, candle: {start: 0, length: 1m, closed: 8}, price: 4}
  messages:
    - ['pong', '']
    - ['{"event":"subscribe","arg":{"channel":"trades","instId":"BTC-USDT"},"connId":"a1"}', '']
    - - '{"arg":{"channel":"trades","instId":"BTC-USDT"},"data":[{"instId":"BTC-USDT","tradeId":"1","px":"67010.5","sz":"0.1","side":"buy","ts":"1772461800125"}]}'
      - BTC-USDT 30:00.125 67010.5
    - - '{"arg":{"channel":"bbo-tbt","instId":"ETH-USDT"},"data":[{"asks":[["3401","4","0","2"]],"bids":[["3400","1","0","1"]],"ts":"1772461800250"}]}'
      - ETH-USDT 30:00.25 3400.5
    - - '{"arg":{"channel":"candle1m","instId":"BTC-USDT"},"data":[["1772461800000","1","9","1","5","2","9","9","1"],["1772461860000","5","6","5","6","1","6","6","0"]]}'
      - BTC-USDT 30:59.999999999 5

- feed: Bybit
  mapping:
    - {each: data, when: {$.topic: publicTrade.*}, symbol: s, time: T, price: p}
    - {when: {topic: tickers.*, data.lastPrice: "*"}, symbol: data.symbol, time: ts, price: data.lastPrice}
    - {when: {topic: orderbook.1.*}, symbol: data.s, time: [cts, ts], bid: data.b.0.0, ask: data.a.0.0}
    - each: data
      when: {$.topic: kline.*}
      symbol: $.topic
      symbol_pattern: 'kline\.\w+\.(.+)'
      candle: {end: end, closed: confirm}
      price: close
  messages:
    - ['{"success":true,"ret_msg":"pong","op":"ping"}', '']
    - - '{"topic":"publicTrade.BTCUSDT","type":"snapshot","ts":1772461800130,"data":[{"T":1772461800125,"s":"BTCUSDT","S":"Buy","v":"0.1","p":"67010.5"}]}'
      - BTCUSDT 30:00.125 67010.5
    - ['{"topic":"tickers.BTCUSDT","type":"delta","data":{"symbol":"BTCUSDT","fundingRate":"0.0001"},"ts":1772461800200}', '']
    - - '{"topic":"orderbook.1.BTCUSDT","type":"delta","ts":1772461800300,"data":{"s":"BTCUSDT","b":[["67010","2"]],"a":[]}}'
      - BTCUSDT one_sided
    - - '{"topic":"kline.5.ETHUSDT","data":[{"start":1772461800000,"end":1772462099999,"interval":"5","close":"3400.5","confirm":true}],"ts":1772462100020}'
      - ETHUSDT 34:59.999999999 3400.5

- feed: Bitfinex, whose messages are arrays that begin with a channel's number
  aliases: {17470: BTCUSD}
  mapping:
    - {when: {1: te}, symbol: 0, time: 2.1, price: 2.3}
    - {each: 1, symbol: $.0, time: 1, price: 3}
  messages:
    - ['{"event":"subscribed","channel":"trades","chanId":17470,"symbol":"tBTCUSD"}', '']
    - ['[17470,"hb"]', '']
    - ['[17470,[[2,1772461800125,0.5,67010.5],[1,1772461800000,-1,67010]]]', 'BTCUSD 30:00.125 67010.5; BTCUSD 30:00 67010']
    - ['[17470,"te",[3,1772461800250,0.005,67011]]', 'BTCUSD 30:00.25 67011']
    - ['[17470,"tu",[3,1772461800250,0.005,67011]]', '']

- feed: Kraken, version 1
  mapping:
    - {each: 1, when: {$.-2: trade}, symbol: $.-1, time: 2, price: 0}
    - {when: {-2: spread}, symbol: -1, time: 1.2, bid: 1.0, ask: 1.1}
  messages:
    - ['{"event":"heartbeat"}', '']
    - ['[337,[["67010.50000","0.15","1772461800.125001","s","l",""]],"trade","XBT/USD"]', 'XBT/USD 30:00.125001 67010.5']
    - ['[338,["3400.00000","3401.00000","1772461800.250000","1.0","0.9"],"spread","ETH/USD"]', 'ETH/USD 30:00.25 3400.5']

- feed: Deribit, whose data is a list or a single object
  mapping:
    - {each: params.data, when: {$.params.channel: trades.*}, symbol: instrument_name, time: timestamp, price: price}
    - {each: params.data, when: {$.params.channel: quote.*}, symbol: instrument_name, time: timestamp, bid: best_bid_price, ask: best_ask_price}
  messages:
    - ['{"jsonrpc":"2.0","method":"heartbeat","params":{"type":"test_request"}}', '']
    - - '{"method":"subscription","params":{"channel":"trades.BTC-PERPETUAL.raw","data":[{"timestamp":1772461800125,"price":67010.5,"instrument_name":"BTC-PERPETUAL"}]}}'
      - BTC-PERPETUAL 30:00.125 67010.5
    - - '{"method":"subscription","params":{"channel":"quote.ETH-PERPETUAL","data":{"timestamp":1772461800250,"instrument_name":"ETH-PERPETUAL","best_bid_price":3400,"best_ask_price":3401}}}'
      - ETH-PERPETUAL 30:00.25 3400.5

- feed: Finnhub, without odd lots
  mapping:
    - {each: data, when: {$.type: trade}, unless: {c: "12"}, symbol: s, time: t, price: p}
  messages:
    - ['{"type":"ping"}', '']
    - - '{"data":[{"c":null,"p":67010.5,"s":"BINANCE:BTCUSDT","t":1772461800125,"v":0.1},{"c":["1","12"],"p":581.25,"s":"SPY","t":1772461800130,"v":3}],"type":"trade"}'
      - BINANCE:BTCUSDT 30:00.125 67010.5

- feed: Twelve Data
  mapping:
    - {when: {event: price}, symbol: symbol, time: timestamp, price: price}
  messages:
    - ['{"event":"subscribe-status","status":"ok","success":[{"symbol":"XAU/USD"}],"fails":[]}', '']
    - ['{"event":"price","symbol":"XAU/USD","type":"Precious Metal","timestamp":1772461801,"price":4100.5}', 'XAU/USD 30:01 4100.5']

- feed: IEX's TOPS, which has 0 for a side with no quote
  mapping:
    - {each: $, symbol: symbol, time: lastUpdated, bid: bidPrice, ask: askPrice}
  messages:
    - - '[{"symbol":"SPY","bidPrice":581,"askPrice":582,"lastSalePrice":581.25,"lastUpdated":1772461800125},{"symbol":"TLT","bidPrice":0,"askPrice":91.5,"lastUpdated":1772461800125}]'
      - SPY 30:00.125 581.5; TLT one_sided

- feed: OANDA
  mapping:
    - {when: {type: PRICE, tradeable: true}, symbol: instrument, time: time, bid: bids.0.price, ask: asks.0.price}
  messages:
    - ['{"type":"HEARTBEAT","time":"2026-03-02T14:30:00.000000001Z"}', '']
    - - '{"type":"PRICE","time":"2026-03-02T14:30:00.125000001Z","bids":[{"price":"1.25","liquidity":1}],"asks":[{"price":"1.75","liquidity":1}],"tradeable":true,"instrument":"EUR_USD"}'
      - EUR_USD 30:00.125000001 1.5
    - - '{"type":"PRICE","time":"1772461800.250000002","bids":[{"price":"1.25"}],"asks":[{"price":"1.75"}],"tradeable":true,"instrument":"EUR_USD"}'
      - EUR_USD 30:00.250000002 1.5
    - ['{"type":"PRICE","time":"1772461801","bids":[],"asks":[],"tradeable":false,"instrument":"EUR_USD"}', '']

- feed: Tiingo, whose data is one event as an array
  mapping:
    - {when: {messageType: A, data.0: Q}, symbol: data.1, time: data.2, bid: data.4, ask: data.7}
  messages:
    - ['{"messageType":"I","data":{"subscriptionId":1}}', '']
    - ['{"messageType":"A","service":"fx","data":["Q","eurusd","2026-03-02T14:30:00.125000+00:00",1e6,1.25,1.5,1e6,1.75]}', 'eurusd 30:00.125 1.5']

- feed: Schwab, which numbers its fields and sends only those that changed
  mapping:
    - {each: data.content, when: {^.service: LEVELONE_EQUITIES, 3: "*"}, symbol: key, time: [35, ^.timestamp], price: 3}
  messages:
    - ['{"notify":[{"heartbeat":"1772461800000"}]}', '']
    - - '{"data":[{"service":"LEVELONE_EQUITIES","timestamp":1772461800125,"content":[{"key":"SPY","1":581.2,"3":581.25},{"key":"TLT","2":91.51}]}]}'
      - SPY 30:00.125 581.25

- feed: LSEG Real-Time
  mapping:
    - {each: $, symbol: Key.Name, price: Fields.TRDPRC_1, bid: Fields.BID, ask: Fields.ASK}
  messages:
    - ['[{"Type":"Ping"}]', '']
    - - '[{"Type":"Update","Key":{"Name":"JPY="},"Fields":{"BID":150,"ASK":151}},{"Type":"Update","Key":{"Name":"TRI.N"},"Fields":{"TRDPRC_1":90.25}}]'
      - JPY= record 150.5; TRI.N record 90.25

- feed: Hyperliquid and CoinCap, whose symbols are the names of fields
  mapping:
    - {each: data.mids.*, symbol: $name, price: .}
    - {each: "*", unless: {$.channel: "*"}, symbol: $name, price: .}
  messages:
    - ['{"channel":"pong"}', '']
    - ['{"channel":"allMids","data":{"mids":{"BTC":"67010.5","ETH":"3400.5"}}}', 'BTC record 67010.5; ETH record 3400.5']
    - ['{"bitcoin":"67010.5"}', 'bitcoin record 67010.5']

- feed: Pyth, with an exponent in each message
  aliases: {e62df6c8: BTC}
  mapping:
    - {each: price_feed, symbol: id, time: price.publish_time, price: price.price, exponent: price.expo}
  messages:
    - - '{"type":"price_update","price_feed":{"id":"e62df6c8","price":{"price":"6701050000000","conf":"1","expo":-8,"publish_time":1772461801}}}'
      - BTC 30:01 67010.5

- feed: FIX as JSON
  mapping:
    - when: {MsgType: W}
      symbol: Symbol
      time: SendingTime
      time_format: "%Y%m%d-%H:%M:%S.%f"
      bid: NoMDEntries[MDEntryType=0].MDEntryPx
      ask: NoMDEntries[MDEntryType=1].MDEntryPx
  messages:
    - ['{"MsgType":"0","SendingTime":"20260302-14:30:00.000"}', '']
    - - '{"MsgType":"W","Symbol":"EUR/USD","SendingTime":"20260302-14:30:00.125","NoMDEntries":[{"MDEntryType":"1","MDEntryPx":"1.75"},{"MDEntryType":"0","MDEntryPx":"1.25"}]}'
      - EUR/USD 30:00.125 1.5

- feed: Kafka Connect, whose decimal has its scale in the schema
  mapping:
    - each: payload
      symbol: ticker
      time: at
      price: px
      encoding: base64
      decimals: $.schema.fields[field=px].parameters.scale
  messages:
    - - '{"schema":{"fields":[{"field":"ticker"},{"field":"px","parameters":{"scale":"4"}}]},"payload":{"ticker":"SPY","px":"WLEU","at":1772461800125}}'
      - SPY 30:00.125 581.25
    - ['{"schema":null,"payload":null}', '']

- feed: Kafka Connect and Pusher, which wrap JSON in a string
  mapping:
    - {each: [payload, data], symbol: [s, $.channel], time: microtimestamp, price: price}
  messages:
    - - '{"schema":{"type":"string"},"payload":"[{\"s\":\"A\",\"microtimestamp\":1772461800125001,\"price\":1.5}]"}'
      - A 30:00.125001 1.5
    - - '{"event":"trade","channel":"live_trades","data":"{\"microtimestamp\":\"1772461800125001\",\"price\":67010.5}"}'
      - live_trades 30:00.125001 67010.5

- feed: a desk's own, with a local date and time, and bonds in 32nds
  mapping:
    - symbol: "{root}.{venue}"
      time: "{date} {time}"
      time_format: "%d/%m/%Y %H:%M:%S"
      timezone: America/New_York
      price: ticks
      multiplier: 0.03125
  messages:
    - ['{"root":"ZN","venue":"CBT","date":"02/03/2026","time":"09:30:00.125","ticks":3528}', 'ZN.CBT 30:00.125 110.25']
    - ['{"root":"ZN","venue":"CBT","date":"2026-03-02","time":"09:30:00","ticks":3528}', 'bad_time']
