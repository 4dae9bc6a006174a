// The step view in a live page: the player, tied to the server, with the playground.
import { addressOf } from "../kit/address.js";
import { fetchTransfer, onAnswer, sendMessage } from "../kit/server.js";
import { Editor } from "../playground/editor.js";
import { Place } from "./place.js";
import { Player } from "./player.js";

export function render({ model }) {
  let [bySocket, latest, received] = [false, null, Promise.resolve()];
  const ask = (request) => sendMessage(model, { ...(latest = request), bySocket });
  const player = new Player(model.map, model.get_child("map"), ask);
  player.extras.push(new Editor(player));
  const place = new Place(player, addressOf(model.owns_page), model);
  player.extras.push(place);
  player.frameCache.receive([model.opening]);
  place.opened();
  if (player.frameCache.run.isWaiting) player.frameCache.tasks.measures = true;
  player.frameCache.expect(model.revision);
  const showBusy = () => (player.el.ariaBusy = player.frameCache.revision < player.frameCache.newestRevision);
  // Long arrays come as transfers. If those cannot be fetched, ask again for them on the socket.
  async function receive([text, ...arrays]) {
    const parts = await Promise.all(arrays.map((one) => (typeof one === "string" ? fetchTransfer(one) : one))).catch(() => null);
    if (!parts) return (bySocket = true), ask(latest);
    player.frameCache.receive([text, ...parts]);
    showBusy();
  }
  function giveUp() {
    player.pause();
    player.frameCache.giveUp();
    showBusy();
  }
  const inTurn = (act) => (received = received.then(act).catch(reportError));
  onAnswer(model, (answer) => inTurn(() => receive(answer)), () => inTurn(giveUp));
  model.on("revision", () => (player.frameCache.expect(model.revision), showBusy()));
  model.on("active", () => player.pause());

  const hearKey = (event) => model.active && player.hearKey(event);
  const ears = model.owns_page ? document : player.el;
  ears.addEventListener("keydown", hearKey);
  model.on("remove", () => (player.pause(), ears.removeEventListener("keydown", hearKey)));
  return player.el;
}
