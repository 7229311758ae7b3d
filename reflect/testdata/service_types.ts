// Checked by the compiler and never run: dependency injection.
import * as inject from "../inject.ts";
import { ServiceCollection } from "../service_collection.ts";
import { ServiceProvider } from "../service_provider.ts";
import { ServiceToken } from "../service_token.ts";
import { typeOf } from "./type_of.ts";

interface Log {
  write(line: string): void;
}
const Log = new ServiceToken<Log>("Log");
const Port = new ServiceToken<number>("Port");
abstract class Store {
  abstract size: number;
}
class Quiet {
  write(): void {}
}
class Disk extends Store {
  size = 0;
  constructor(readonly log: Log) {
    super();
  }
}
class Server {
  static inject = [Port, inject.lazy(Store), ServiceProvider] as const;
  constructor(readonly port: number, readonly store: () => Store, readonly from: ServiceProvider) {}
}
class Mistaken {
  static inject = [Log] as const;
  constructor(readonly port: number) {}
}

const services = new ServiceCollection()
  .value(Port, 80)
  .singleton(Quiet)
  .singleton(Log, Quiet)
  .alias(Log, Quiet)
  .scoped(Disk, [Log])
  .scoped(Store, Disk, [Log])
  .transient(Server)
  .transient(Port, { factory: () => Promise.resolve(80) })
  .transient(Port, {
    inject: [Store, inject.all(Log), inject.optional(Port), inject.lazyAsync(Port)],
    factory(store, logs, port, later) {
      typeOf([store, logs, port, later] as const)
        .is<readonly [Store, Log[], number | undefined, () => Promise<number>]>(true);
      return store.size;
    },
  });

const provider = services.build();
typeOf(provider.get(Port)).is<number>(true);
typeOf(provider.get(Store)).is<Store>(true);
typeOf(provider.get(ServiceProvider)).is<ServiceProvider>(true);
typeOf(provider.tryGet(Log)).is<Log | undefined>(true);
typeOf(provider.getAllAsync(Log)).is<Promise<Log[]>>(true);
typeOf(provider.create(Server)).is<Server>(true);
typeOf(provider.create(Disk, [Log])).is<Disk>(true);

// @ts-expect-error: a port is a number
services.value(Port, "80");
// @ts-expect-error: Disk needs a log
services.singleton(Disk);
// @ts-expect-error: Disk needs a log
services.singleton(Store, Disk);
// @ts-expect-error: Disk needs a log
services.singleton(Disk, []);
// @ts-expect-error: a port is no log
services.singleton(Disk, [Port]);
// @ts-expect-error: a lazy log is no log
services.singleton(Disk, [inject.lazy(Log)]);
// @ts-expect-error: the log may be absent
services.singleton(Disk, [inject.optional(Log)]);
// @ts-expect-error: its list does not fit its constructor
services.singleton(Mistaken);
// @ts-expect-error: an abstract class cannot be made
services.singleton(Store);
// @ts-expect-error: Quiet is no Store
services.singleton(Store, Quiet);
// @ts-expect-error: a port is a number
services.singleton(Port, { factory: () => "80" });
// @ts-expect-error: the factory's argument is not declared
services.singleton(Port, { factory: (store: Store) => store.size });
// @ts-expect-error: a port is no log
services.alias(Log, Port);
// @ts-expect-error: Quiet is no Store
services.alias(Store, Quiet);
// @ts-expect-error: a string is no key
provider.get("Port");
// @ts-expect-error: Disk needs a log
provider.create(Disk);
// @ts-expect-error: only build makes providers
new ServiceProvider();
