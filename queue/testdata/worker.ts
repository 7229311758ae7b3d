import { roles } from "./roles.ts";

const port = globalThis as unknown as MessagePort;
port.onmessage = async ({ data: { role, input } }) => {
  try {
    port.postMessage({ value: await roles[role as keyof typeof roles](input) });
  } catch (error) {
    port.postMessage({ error: String((error as Error).stack) });
  }
};
