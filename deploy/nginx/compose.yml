# For the containers behind a proxy on the same machine. From the repository's root:
#   PUBLIC_URL=https://lab.example.org/auction docker compose -f docker-compose.yml -f deploy/nginx/compose.yml up --build
services:
  auctioneer:
    environment:
      GRIDGAVEL_PUBLIC_URL: ${PUBLIC_URL:?give the address at which people reach the proxy}
      # The proxy arrives from Docker's gateway, whose address varies. The port is published on loopback only.
      FORWARDED_ALLOW_IPS: "*"
  study:
    environment:
      GRIDGAVEL_PUBLIC_URL: ${PUBLIC_URL:?give the address at which people reach the proxy}
