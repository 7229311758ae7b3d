import { type AnyNeed, nameOf, type Recipe } from "./_service_recipe.ts";
import type { ServiceKey } from "./_service_types.ts";
import type { ServiceProblem } from "./service_error.ts";

/** A need, with the services that meet it: all of them for `all`, and otherwise at most one. */
export interface Edge {
  readonly mode: AnyNeed["mode"];
  readonly key: ServiceKey;
  readonly targets: readonly Service[];
}

/** A recipe linked to the services that it needs, so that making it looks nothing up. */
export interface Service extends Omit<Recipe, "needs"> {
  edges: readonly Edge[];
}

/** The services under each key, in the order of registration. */
export type Graph = ReadonlyMap<ServiceKey, readonly Service[]>;

function edgesOf(graph: Graph, recipe: Recipe): Edge[] {
  return recipe.needs.map(({ mode, key }) => {
    const all = graph.get(key) ?? [];
    return { mode, key, targets: mode === "all" ? all : all.slice(-1) };
  });
}

/** Links one recipe to the services of `graph`, without adding it. */
export function link(graph: Graph, recipe: Recipe): Service {
  const { name, lifetime, source, make } = recipe;
  return { name, lifetime, source, make, edges: edgesOf(graph, recipe) };
}

export function buildGraph(registrations: readonly (readonly [ServiceKey, Recipe])[]): Graph {
  const graph = new Map<ServiceKey, Service[]>();
  const services = registrations.map(([key, recipe]) => {
    const service = link(graph, { ...recipe, needs: [] });
    if (!graph.get(key)?.push(service)) graph.set(key, [service]);
    return service;
  });
  services.forEach((service, i) => service.edges = edgesOf(graph, registrations[i]![1]));
  return graph;
}

const isLazy = ({ mode }: Edge) => mode === "lazy" || mode === "lazyAsync";
const targetsOf = (service: Service) => service.edges.flatMap((edge) => edge.targets);
const names = (services: Service[]) => services.map(({ name }) => name);

/** The missing services and cycles that can be reached from `starts`, each once. */
export function findGaps(starts: readonly Service[]): ServiceProblem[] {
  const problems: ServiceProblem[] = [];
  const seen = new Set<Service>();
  const path: Service[] = [];
  const queue = [...starts];

  function visit(service: Service): void {
    if (seen.has(service)) {
      const at = path.indexOf(service);
      if (at >= 0) problems.push({ kind: "cycle", chain: names([...path.slice(at), service]) });
      return;
    }
    seen.add(service);
    path.push(service);
    for (const edge of service.edges) {
      if (edge.targets.length === 0 && edge.mode !== "all" && edge.mode !== "optional") {
        problems.push({ kind: "missing", chain: [...names(path), nameOf(edge.key)] });
      }
      // What is asked for lazily is made later, so it starts a path of its own.
      for (const target of edge.targets) isLazy(edge) ? queue.push(target) : visit(target);
    }
    path.pop();
  }

  for (const service of queue) visit(service);
  return problems;
}

/** The scoped services that `singleton` would keep past their scope, through any transient ones. */
function findCaptives(singleton: Service): ServiceProblem[] {
  const problems: ServiceProblem[] = [];
  const seen = new Set<Service>();
  (function visit(path: Service[]): void {
    for (const target of targetsOf(path.at(-1)!)) {
      if (seen.has(target)) continue;
      seen.add(target);
      if (target.lifetime === "transient") visit([...path, target]);
      if (target.lifetime === "scoped") {
        problems.push({ kind: "scope", chain: names([...path, target]) });
      }
    }
  })([singleton]);
  return problems;
}

/** Everything that is wrong with a graph. */
export function findProblems(graph: Graph): ServiceProblem[] {
  const services = [...graph.values()].flat();
  const needed = new Set(services.flatMap(targetsOf));
  return [
    // Starting from what nothing needs gives each problem its whole chain.
    ...findGaps([...services.filter((service) => !needed.has(service)), ...services]),
    ...services.filter(({ lifetime }) => lifetime === "singleton").flatMap(findCaptives),
  ];
}
