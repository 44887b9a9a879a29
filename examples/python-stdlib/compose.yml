# From the repository's root:
#   docker compose -f docker-compose.yml -f examples/python-stdlib/compose.yml up --build
services:
  guest:
    build:
      context: examples/python-stdlib
      args: [BASE_IMAGE]
    restart: unless-stopped
  study:
    environment:
      STUDY: guest   # deploy/studies/guest.yaml, which calls http://guest:9001/
    depends_on:
      guest: {condition: service_healthy}
