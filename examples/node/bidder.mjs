// A clock bidder that needs nothing but Node 18 or later. Start it with: node bidder.mjs
import { createServer } from "node:http";
import { json } from "node:stream/consumers";

// Keep the restricted lots, and offer the rest in the dearest product while it covers our cost.
function bid({ products, eligibility, brief }) {
  const cost = brief?.cost ?? 35;
  const lots = Object.fromEntries(products.map((product) => [product.id, product.restricted_lots]));
  const restricted = products.reduce((sum, product) => sum + product.restricted_lots, 0);
  const dearest = products.reduce((best, product) => (product.price > best.price ? product : best));
  if (dearest.price >= cost) lots[dearest.id] += eligibility - restricted;
  return { lots };
}

const server = createServer(async (request, response) => {
  const reply = (status, content) =>
    response.writeHead(status, { "Content-Type": "application/json" }).end(JSON.stringify(content));
  try {
    const message = await json(request);
    if (message.type !== "round") reply(200, {}); // the result, or a message of a later release
    else if (message.market === "clock") reply(200, bid(message));
    else reply(422, { error: { code: "invalid", message: "I play only the clock" } });
  } catch (error) {
    console.error(error);
    reply(422, { error: { code: "strategy_failed", message: String(error) } });
  }
});

process.on("SIGTERM", () => server.close().closeAllConnections());
const { BIDDER_HOST = "127.0.0.1", BIDDER_PORT = 9001 } = process.env;
server.listen(Number(BIDDER_PORT), BIDDER_HOST, () => {
  console.error(`Bidding at http://${BIDDER_HOST}:${server.address().port}/`);
});
