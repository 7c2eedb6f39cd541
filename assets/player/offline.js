// Starts the player in the offline file, which holds the scene and all its parts.
import { listenForKeys } from "./keys.js";
import { addPart, Player } from "./player.js";

const { scene, parts, state, ground } = JSON.parse(document.getElementById("qn-scene").textContent);
const dark = matchMedia("(prefers-color-scheme: dark)");
const player = new Player({ pageTheme: () => (dark.matches ? "dark" : "light") });

scene.loaded = [];
for (const [name, part] of Object.entries(parts)) addPart(scene, name, part);
document.querySelector("main").append(player.root);
player.load(scene, state);
if (ground) player.map.ground = ground;
listenForKeys(() => player);
