ARG BASE_IMAGE=python:3.11-slim
FROM ${BASE_IMAGE}
WORKDIR /bidder
COPY --chown=10001:10001 bidder.py .
USER 10001:10001
ENV BIDDER_HOST=0.0.0.0
EXPOSE 9001
# A bidder has no route but its one POST, so to be healthy is to accept a connection.
HEALTHCHECK --interval=2s --start-period=30s \
  CMD ["python", "-c", "import socket; socket.create_connection(('127.0.0.1', 9001), 2)"]
CMD ["python", "bidder.py"]
