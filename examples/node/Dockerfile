# Not BASE_IMAGE, which names an image with Python.
ARG NODE_IMAGE=node:22-slim
FROM ${NODE_IMAGE}
WORKDIR /bidder
COPY --chown=10001:10001 bidder.mjs .
USER 10001:10001
ENV BIDDER_HOST=0.0.0.0
EXPOSE 9001
# A bidder has no route but its one POST, so to be healthy is to accept a connection.
HEALTHCHECK --interval=2s --start-period=30s \
  CMD ["node", "-e", "net.connect(9001, '127.0.0.1', () => process.exit(0))"]
CMD ["node", "bidder.mjs"]
