# Four targets: `service` holds the program and no data, `study` adds the studies, `bidder` adds the
# folder of one bidder, and `cluster` adds Dask. Build from the repository's root.
ARG BASE_IMAGE=python:3.11-slim

FROM ${BASE_IMAGE} AS service
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_ROOT_USER_ACTION=ignore PYTHONUNBUFFERED=1
COPY requirements.lock /src/
RUN python -m pip install --quiet --requirement /src/requirements.lock
# A new volume takes its owner from the folder that it is mounted on.
RUN useradd --uid 10001 --user-group --no-create-home --home-dir /tmp gridgavel \
    && install -d -o gridgavel -g gridgavel -m 700 /data /data/store /data/token /data/runs
COPY LICENSE README.md pyproject.toml /src/
COPY shared /src/shared
COPY auctioneer /src/auctioneer
COPY bidder /src/bidder
COPY gridgavel /src/gridgavel
RUN python -m pip install --quiet --no-deps /src
COPY --chown=10001:10001 deploy/health.py /health.py
USER 10001:10001
WORKDIR /data
ENV HEALTH_URL=http://127.0.0.1:8000/ready
HEALTHCHECK --interval=3s --timeout=5s --start-period=120s CMD ["python", "-S", "/health.py"]
CMD ["gridgavel", "serve", "--host=0.0.0.0", "--store=store/auctions.db", "--token-file=token/host.token"]

FROM service AS study
COPY --chown=10001:10001 deploy/studies studies
# It listens on no port, and is well while its auctioneer is.
ENV HEALTH_URL=http://auctioneer:8000/ready
# As on Ctrl-C, the run pauses its auction and says how to resume.
STOPSIGNAL SIGINT
CMD ["gridgavel", "run", "--help"]

FROM service AS bidder
ARG BIDDER=wizard
COPY --chown=10001:10001 deploy/bidders/${BIDDER} private
ENV HEALTH_URL=http://127.0.0.1:9001/health
CMD ["gridgavel", "station", "--help"]

# Last, so that not even the classic builder makes it on the way to another target.
FROM service AS cluster
USER root
RUN python -m pip install --quiet --constraint /src/requirements.lock "/src[cluster]"
USER 10001:10001
ENV HEALTH_URL=http://127.0.0.1:8787/health
STOPSIGNAL SIGINT
CMD ["gridgavel", "sweep", "--help"]
