// Wiring the buttons, the strips and the chest to the player.

const SEEK_KEYS_S = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, Home: -Infinity, End: Infinity };
const PAGE_MARGIN_PX = 12;

const byId = (id) => document.getElementById(id);
const player = new Player(() => {
  current.positionS = 0;
  showState();
});
const clips = [...document.querySelectorAll("audio")].map((audio) => {
  const element = audio.closest(".recording");
  const [button, scroller, playhead] = [".play", ".scroller", ".playhead"].map((each) => element.querySelector(each));
  const url = audio.getAttribute("src");
  return { ...JSON.parse(audio.dataset.clip), url, element, button, scroller, playhead, positionS: 0 };
});
let current = clips[0];
let frame = 0;

function listening() {
  const band = document.querySelector("[name=band]:checked").value;
  return { band, speed: byId("slow").checked ? 0.5 : 1, loop: byId("loop").checked };
}

const positionOf = (clip) => (clip === current && player.playing ? player.positionS : clip.positionS);

/** Make it the current clip, at that time, and play it or hold it there. */
function go(clip, timeS, playing) {
  current.positionS = positionOf(current);
  current = clip;
  clip.positionS = Math.min(Math.max(timeS, 0), clip.lengthS);
  if (playing) player.play(clip, clip.positionS, listening());
  else player.stop();
  showState();
  showPosition(true);
}

function toggle(clip) {
  const timeS = positionOf(clip);
  go(clip, timeS < clip.lengthS ? timeS : 0, !(clip === current && player.playing));
}

function showState() {
  const showButton = (button, playing, title) => {
    button.classList.toggle("playing", playing);
    button.setAttribute("aria-label", `${playing ? "Pause" : "Play"} ${title}`);
  };
  for (const clip of clips) {
    clip.element.classList.toggle("current", clip === current);
    clip.playhead.hidden = true;
    showButton(clip.button, clip === current && player.playing, clip.element.dataset.title);
    // Not in every frame, or a screen reader would talk over the heart.
    clip.scroller.setAttribute("aria-valuenow", clip.positionS.toFixed(1));
    clip.scroller.setAttribute("aria-valuetext", `${(clip.startS + clip.positionS).toFixed(1)} seconds`);
  }
  showButton(byId("play"), player.playing, current.element.dataset.title);
  byId("now-site").textContent = current.element.dataset.title;
  byId("now-subject").textContent = current.element.closest("article").dataset.subject;
  cancelAnimationFrame(frame);
}

/** Turn the page as the playhead leaves the view, but not while the person looks elsewhere on the strip. */
function showPosition(bringIntoView) {
  const { scroller, playhead } = current;
  const inView = (x) => x >= scroller.scrollLeft && x <= scroller.scrollLeft + scroller.clientWidth;
  const x = Math.min(positionOf(current), current.lengthS) * settings.pixelsPerS;
  if (!inView(x) && (bringIntoView || inView(current.shownX))) scroller.scrollLeft = x - PAGE_MARGIN_PX;
  current.shownX = x;
  playhead.hidden = false;
  playhead.style.transform = `translateX(${x}px)`;
  if (player.playing) frame = requestAnimationFrame(() => showPosition(false));
}

function wireStrip(clip) {
  const { scroller } = clip;
  scroller.setAttribute("role", "slider");
  scroller.setAttribute("aria-valuemin", 0);
  scroller.setAttribute("aria-valuemax", clip.lengthS.toFixed(1));
  scroller.scrollLeft = clip.clearestS * settings.pixelsPerS;
  const drawing = scroller.querySelector("svg");
  drawing.addEventListener("click", (event) => {
    go(clip, (event.clientX - drawing.getBoundingClientRect().left) / settings.pixelsPerS, true);
  });
  scroller.addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === " " || event.key === "Enter") toggle(clip);
    else if (event.key in SEEK_KEYS_S) go(clip, positionOf(clip) + SEEK_KEYS_S[event.key], player.playing);
    else return;
    event.preventDefault();
  });
  clip.button.addEventListener("click", () => toggle(clip));
}

function wireChest(link) {
  const clip = clips.find(({ element }) => `#${element.id}` === link.getAttribute("href"));
  if (!clip) return;
  link.addEventListener("click", (event) => {
    event.preventDefault();
    go(clip, 0, true);
    clip.element.scrollIntoView({ block: "center" });
    clip.button.focus({ preventScroll: true });
  });
}

// A browser with no Web Audio, as in an iPhone's Lockdown Mode, keeps its own players.
if (clips.length && window.AudioContext) {
  clips.forEach(wireStrip);
  document.querySelectorAll(".chest a").forEach(wireChest);
  byId("play").addEventListener("click", () => toggle(current));
  byId("controls").addEventListener("change", () => player.playing && go(current, player.positionS, true));
  byId("controls").hidden = false;
  document.body.classList.add("ready");
  showState();
}
