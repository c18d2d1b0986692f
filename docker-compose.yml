# Apache Kafka, the monitor and ten minutes of simulated prices, on this machine alone.
#
#   docker compose up --build           then open http://127.0.0.1:8080
#   docker compose up --build monitor   without the simulated prices; Kafka is at 127.0.0.1:9092
#   docker compose down --volumes       also deletes the topics, and with them the windows
name: cotail

x-cotail: &cotail
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  kafka:
    image: apache/kafka:4.4.0
    restart: unless-stopped
    stop_grace_period: 30s
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_LISTENERS: CONTAINERS://0.0.0.0:19092,HOST://0.0.0.0:9092,CONTROLLER://127.0.0.1:9093
      KAFKA_ADVERTISED_LISTENERS: CONTAINERS://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: CONTAINERS:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: CONTAINERS
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      # One node cannot hold the three copies that these default to.
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      # A producer that came first would get a tick topic with the wrong settings.
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:19092", --list]
      interval: 15s
      timeout: 15s
      start_period: 60s

  monitor:
    <<: *cotail
    build: {context: ., target: monitor}
    restart: unless-stopped
    command: [run, --brokers, "kafka:19092", --listen, "0.0.0.0:8080",
      --prices, md.trades, --x, x, --every, 1m, --book, desk, --positions, /positions.csv]
    volumes: ["./deploy/positions.csv:/positions.csv:ro"]
    ports: ["127.0.0.1:8080:8080"]
    environment:
      # The port is published on loopback alone. Before widening that, replace
      # this with COTAIL_HTTP_PASSWORD.
      COTAIL_HTTP_NO_AUTH: "true"
    healthcheck:
      test: [CMD, /monitor, health, "127.0.0.1:8080"]
      interval: 5s
      timeout: 5s
      start_period: 60s
    depends_on:
      kafka: {condition: service_healthy}

  feed:
    <<: *cotail
    build: {context: ., target: feed}
    command: [feed, /market.csv, --prices, md.trades, --brokers, "kafka:19092", --rate, "350"]
    depends_on:
      monitor: {condition: service_healthy}

volumes:
  kafka:
