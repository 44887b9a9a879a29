# Built from the repository's root, since it installs Gridgavel.
ARG BASE_IMAGE=python:3.11-slim
FROM ${BASE_IMAGE}
WORKDIR /source
COPY requirements.lock .
RUN python -m pip install --no-cache-dir -r requirements.lock
COPY pyproject.toml README.md LICENSE ./
COPY shared shared
COPY auctioneer auctioneer
COPY bidder bidder
COPY gridgavel gridgavel
RUN python -m pip install --no-cache-dir --no-deps .

WORKDIR /bidder
COPY --chown=10001:10001 examples/python-strategy/ .
USER 10001:10001
EXPOSE 9001
HEALTHCHECK --interval=2s --start-period=30s \
  CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:9001/health', timeout=2)"]
CMD ["gridgavel", "station", "station.yaml", "--host", "0.0.0.0"]
