// Unpacks plans on demand. packing.py describes the layout.

let openBlock = { position: -1, bytes: null };

function inflate(text) {
  const letters = atob(text);
  const packed = new Uint8Array(letters.length).map((_, at) => letters.charCodeAt(at));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).arrayBuffer();
}

// A plan: `days[day][vehicle]` is a route, and `calls[site]` maps each day of a visit to a vehicle.
async function loadPlan(index) {
  const position = Math.floor(index / data.plansPerBlock);
  if (openBlock.position !== position) {
    openBlock = { position, bytes: inflate(data.blocks[position]) };
  }
  const bytes = await openBlock.bytes;
  let start = 0;
  for (let skip = index % data.plansPerBlock; skip > 0; skip--) {
    start += new Int32Array(bytes, start, 1)[0];
  }
  const after = (array) => array.byteOffset + array.byteLength;
  const counts = new Int32Array(bytes, start, 3);
  const figures = new Float32Array(bytes, after(counts), data.routeFigures.length * counts[1]);
  const times = new Float32Array(bytes, after(figures), 4 * counts[2]);
  const plan = readTour(new Int16Array(bytes, after(times)), figures.values(), times.values());
  plan.days.forEach((routes, day) => routes.forEach((route) => addLoads(plan, route, day)));
  return plan;
}

// A route's `calls` are at customers and tips; its `stops` are the customers' sites alone.
function readTour(tour, figures, times) {
  const { endOfDay, firstTip, typedEnd } = data.codes;
  const days = data.days.map(() => []);
  const visits = sites.ids.map(() => new Map());
  let calls = [];
  for (let at = 0, day = 0; day < days.length; at++) {
    const entry = tour[at];
    if (entry === endOfDay) day++;
    else if (entry === 0 || entry < typedEnd) {
      const type = data.types[entry ? typedEnd - entry : 0];
      const stops = calls.filter(({ isTip }) => !isTip).map(({ site }) => site);
      const measured = data.routeFigures.map((name) => [name, figures.next().value]);
      days[day].push({ type, calls, stops, ...Object.fromEntries(measured) });
      calls = [];
    } else {
      const [arrival, wait, start, rest] = data.hasClock ? range(4).map(() => times.next().value) : [];
      calls.push({ site: entry > 0 ? entry : data.tips[firstTip - entry], isTip: entry < 0, arrival, wait, start, rest });
      if (entry > 0) visits[entry].set(day, days[day].length);
    }
  }
  return { days, calls: visits };
}

// Gives each call its load, and the route the most that it has on board.
function addLoads(plan, route, day) {
  let trip = 0;
  route.peak = 0;
  // A tip takes what came before it, or gives what goes after it.
  for (const call of data.collects ? route.calls : [...route.calls].reverse()) {
    call.load = call.isTip ? trip : gathered(call.site, day, plan) + sites.visitLoad[call.site];
    trip = call.isTip ? 0 : trip + call.load;
    route.peak = Math.max(route.peak, trip);
  }
}

// The days since the visit before this day, round the repeating horizon.
function gapBefore(site, day, plan = state.plan) {
  const horizon = data.days.length;
  let gap = 1;
  while (gap < horizon && !plan.calls[site].has((day - gap + horizon) % horizon)) gap++;
  return gap;
}

const gathered = (site, day, plan = state.plan) => gapBefore(site, day, plan) * sites.demand[site];
const visitLoad = (site, day) => gathered(site, day) + sites.visitLoad[site];
const pathOf = ({ type, calls }) => [type.depot, ...calls.map(({ site }) => site), type.depot];
