import { expose } from "@bobbin/kit";

expose({ square: (n) => n * n });
