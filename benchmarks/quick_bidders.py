"""Called bidders that cost as little as an HTTP handler can. A seat leaves below the cost in its brief."""

import socket

from aiohttp import web


async def answer(request: web.Request) -> web.Response:
    told = await request.json()
    stays = told["type"] == "round" and told["products"][0]["price"] >= (told["brief"] or 0)
    return web.json_response({"lots": {"base": told["eligibility"] if stays else 0}})


app = web.Application()
app.router.add_post("/", answer)
listener = socket.create_server(("127.0.0.1", 0))
print(f"http://127.0.0.1:{listener.getsockname()[1]}/", flush=True)
web.run_app(app, sock=listener, backlog=4096, print=None)
