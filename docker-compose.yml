# docker compose up --build --exit-code-from study
#
# STUDY=pool chooses deploy/studies/pool.yaml. See docs/guides/deploy.md.

x-container: &container
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

x-build: &build
  context: .
  dockerfile: deploy/Dockerfile

x-base-image: &base-image
  BASE_IMAGE: ${BASE_IMAGE:-python:3.11-slim}

x-cluster: &cluster
  <<: *container
  profiles: [cluster]
  restart: "no"
  build: {<<: *build, target: cluster, args: *base-image}
  network_mode: service:scheduler

services:
  auctioneer:
    <<: *container
    build: {<<: *build, target: service, args: *base-image}
    command: gridgavel serve --host=0.0.0.0 --port=8000 --store=store/auctions.db --token-file=token/host.token
    environment:
      GRIDGAVEL_PUBLIC_URL: http://127.0.0.1:${AUCTIONEER_PORT:-8000}
    ports: ["127.0.0.1:${AUCTIONEER_PORT:-8000}:8000"]
    volumes: ["store:/data/store", "token:/data/token"]
    networks: [default, wsc, sequential, cost, wizard]

  # Each bidder's image holds deploy/bidders/$BIDDER as private/, and no other bidder's folder.
  wsc:
    <<: *container
    build: {<<: *build, target: bidder, args: {<<: *base-image, BIDDER: wsc}}
    command: gridgavel station private/clock.yaml --host=0.0.0.0 --port=9001
    networks: [wsc]

  sequential:
    <<: *container
    build: {<<: *build, target: bidder, args: {<<: *base-image, BIDDER: sequential}}
    command: gridgavel station private/sealed.yaml --host=0.0.0.0 --port=9001
    networks: [sequential]

  cost:
    <<: *container
    build: {<<: *build, target: bidder, args: {<<: *base-image, BIDDER: cost}}
    command: gridgavel station private/clock.yaml private/pool.yaml private/sealed.yaml --host=0.0.0.0 --port=9001
    networks: [cost]

  wizard:
    <<: *container
    build: {<<: *build, target: bidder, args: {<<: *base-image, BIDDER: wizard}}
    command: gridgavel station private/clock.yaml private/pool.yaml private/sealed.yaml --host=0.0.0.0 --port=9001
    networks: [wizard]

  page:
    <<: *container
    build: {<<: *build, target: service, args: *base-image}
    command: gridgavel page --auctioneer=http://auctioneer:8000 --host=0.0.0.0 --port=8001
    environment:
      HEALTH_URL: http://127.0.0.1:8001/health
      no_proxy: auctioneer # Docker hands its own proxy settings to every container
    ports: ["127.0.0.1:${PAGE_PORT:-8001}:8001"]

  study:
    <<: *container
    restart: "no"
    build: {<<: *build, target: study, args: *base-image}
    command:
      - sh
      - -c
      - exec gridgavel run "studies/$$STUDY.yaml" --auctioneer=http://auctioneer:8000 --token-file=token/host.token
    environment:
      STUDY: ${STUDY:-clock}
      GRIDGAVEL_PUBLIC_URL: http://127.0.0.1:${PAGE_PORT:-8001}
      no_proxy: auctioneer
    volumes: ["token:/data/token:ro", "runs:/data/runs"]
    depends_on:
      auctioneer: {condition: service_healthy}
      wsc: {condition: service_healthy}
      sequential: {condition: service_healthy}
      cost: {condition: service_healthy}
      wizard: {condition: service_healthy}
      page: {condition: service_healthy}

  # docker compose run --build --rm sweep
  #
  # Dask runs any code that it is sent, so these three share one loopback interface and have no other.
  scheduler:
    <<: *cluster
    network_mode: none
    command: dask scheduler --host=127.0.0.1 --port=8786 --no-dashboard --dashboard-address=127.0.0.1:8787

  worker:
    <<: *cluster
    command: >-
      dask worker tcp://127.0.0.1:8786 --nworkers=${WORKERS:-2} --nthreads=1
      --host=127.0.0.1 --no-dashboard --dashboard-address=127.0.0.1:0
    depends_on:
      scheduler: {condition: service_healthy}

  sweep:
    <<: *cluster
    entrypoint: [gridgavel, sweep, "--scheduler=tcp://127.0.0.1:8786"]
    command: [classroom-sealed, "--vary=market.pricing=[uniform, pay_as_bid]", --seeds=20]
    volumes: ["runs:/data/runs"]
    depends_on:
      scheduler: {condition: service_healthy}
      worker: {condition: service_started}

volumes:
  store:
  token:
  runs:

# Whoever can call a bidder can learn its costs from its bids, so each meets the auctioneer alone.
networks:
  wsc: {internal: true}
  sequential: {internal: true}
  cost: {internal: true}
  wizard: {internal: true}
