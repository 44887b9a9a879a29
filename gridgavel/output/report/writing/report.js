// Draws each chart from the figure beside it, and keeps it as wide as its place, on screen and on paper.

const CONFIG = { displayModeBar: false, showTips: false };
const LOOK = {
  font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#526170" },
  hoverlabel: { bgcolor: "#fff", font: { color: "#16222e" }, namelength: -1 },
  margin: { l: 8, r: 12, t: 8, b: 8 },
  showlegend: false,
  // On a phone, a finger on a chart must scroll the page.
  dragmode: matchMedia("(pointer: fine)").matches && "zoom",
};
const charts = [...document.querySelectorAll(".chart")];

function draw(chart) {
  const size = { width: chart.clientWidth, height: chart.clientHeight };
  if (!size.width || size.width === chart.layout?.width) return;
  const { data, layout, wideNames } = JSON.parse(chart.nextElementSibling.textContent);
  if (size.width > 600) for (const axis in wideNames) layout[axis].labelalias = wideNames[axis];
  Plotly.newPlot(chart, data, { ...LOOK, ...layout, ...size }, CONFIG);
}

// One at a time, so that the page can be read and scrolled meanwhile.
const widths = new ResizeObserver((changes) => changes.forEach(({ target }) => setTimeout(draw, 0, target)));
charts.forEach((chart) => widths.observe(chart));

// A phone shows no scroll bar.
const overflows = new ResizeObserver((changes) =>
  changes.forEach(({ target }) => (target.previousElementSibling.hidden = target.scrollWidth <= target.clientWidth)),
);
document.querySelectorAll(".scroller").forEach((table) => overflows.observe(table));

for (const menu of document.querySelectorAll(".menu select")) {
  const figures = menu.closest("div").querySelectorAll("figure");
  menu.addEventListener("change", () => figures.forEach((figure, at) => (figure.hidden = at !== menu.selectedIndex)));
}

let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  folded.forEach((each) => (each.open = true));
  document.body.classList.add("printing");
  charts.forEach(draw);
});
addEventListener("afterprint", () => {
  folded.forEach((each) => (each.open = false));
  document.body.classList.remove("printing");
});
