// Resolving a graph of ten transient services, beside awilix (in both of its modes) and tsyringe.

import "reflect-metadata";
import { asClass, asFunction, createContainer, InjectionMode } from "awilix";
import { container, injectable } from "tsyringe";
import { ServiceCollection } from "../reflect/service_collection.ts";

/** Graphs an iteration, so that the cost of timing does not hide a fast one. */
const BATCH = 100;

class Clock {}
class Config {}
class Random {}
class Cache {
  constructor(readonly clock: Clock) {}
}
class Database {
  constructor(readonly config: Config) {}
}
class Users {
  constructor(readonly cache: Cache, readonly database: Database) {}
}
class Tokens {
  constructor(readonly random: Random) {}
}
class Auth {
  constructor(readonly users: Users, readonly tokens: Tokens) {}
}
class Log {}
class App {
  constructor(readonly auth: Auth, readonly log: Log) {}
}

const bobbin = new ServiceCollection()
  .transient(Clock)
  .transient(Config)
  .transient(Random)
  .transient(Cache, [Clock])
  .transient(Database, [Config])
  .transient(Users, [Cache, Database])
  .transient(Tokens, [Random])
  .transient(Auth, [Users, Tokens])
  .transient(Log)
  .transient(App, [Auth, Log])
  .build();

const classic = createContainer({ injectionMode: InjectionMode.CLASSIC }).register({
  clock: asClass(Clock),
  config: asClass(Config),
  random: asClass(Random),
  cache: asClass(Cache),
  database: asClass(Database),
  users: asClass(Users),
  tokens: asClass(Tokens),
  auth: asClass(Auth),
  log: asClass(Log),
  app: asClass(App),
});

const proxy = createContainer().register({
  clock: asFunction(() => new Clock()),
  config: asFunction(() => new Config()),
  random: asFunction(() => new Random()),
  cache: asFunction(({ clock }) => new Cache(clock)),
  database: asFunction(({ config }) => new Database(config)),
  users: asFunction(({ cache, database }) => new Users(cache, database)),
  tokens: asFunction(({ random }) => new Tokens(random)),
  auth: asFunction(({ users, tokens }) => new Auth(users, tokens)),
  log: asFunction(() => new Log()),
  app: asFunction(({ auth, log }) => new App(auth, log)),
});

// What the compiler emits for tsyringe's decorator.
const declared: [new (...args: never[]) => unknown, unknown[]][] = [
  [Clock, []],
  [Config, []],
  [Random, []],
  [Cache, [Clock]],
  [Database, [Config]],
  [Users, [Cache, Database]],
  [Tokens, [Random]],
  [Auth, [Users, Tokens]],
  [Log, []],
  [App, [Auth, Log]],
];
for (const [type, parameters] of declared) {
  Reflect.defineMetadata("design:paramtypes", parameters, type);
  injectable()(type as never);
}

const sides: Record<string, () => App> = {
  "ServiceProvider": () => bobbin.get(App),
  "awilix, classic": () => classic.resolve("app"),
  "awilix, proxy": () => proxy.resolve("app"),
  "tsyringe": () => container.resolve(App),
};

for (const [name, resolve] of Object.entries(sides)) {
  const clock = () => resolve().auth.users.cache.clock;
  if (!(clock() instanceof Clock) || clock() === clock()) {
    throw new Error(`${name} is not transient`);
  }
  Deno.bench(
    name,
    { group: "ten transient services", baseline: name === "ServiceProvider" },
    () => {
      for (let i = 0; i < BATCH; i++) clock();
    },
  );
}
