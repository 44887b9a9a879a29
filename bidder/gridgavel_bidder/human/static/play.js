// Starts a seat's page. The token is in the link's fragment, which a browser sends to no server and no log.

import { mountSeat } from "./seat.js";

const mount = () => mountSeat(document.getElementById("seat"), { token: location.hash.slice(1), isStandalone: true });

let seat = mount();
window.addEventListener("hashchange", () => {
  seat.unmount();
  seat = mount();
});
