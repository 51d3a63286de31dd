import { once } from "node:events";
import type { AddressInfo, Server, Socket } from "node:net";
import { connect, createServer } from "node:net";
import { LOOPBACK } from "./servers.ts";

/** Passes bytes to and from a server on loopback, and cuts the connections when told to. */
export class CuttingProxy {
  cuts = 0;
  /** From the server. */
  bytesPassed = 0;
  /** Asked with each piece before it is passed. */
  shouldCut: (piece: Buffer, isFromServer: boolean) => boolean = () => false;
  readonly #sockets = new Set<Socket>();
  readonly #server: Server;

  constructor(target: number, create: (accept: (client: Socket) => void) => Server = createServer) {
    this.#server = create((client) => {
      const upstream = connect(target, LOOPBACK);
      this.#pass(client, upstream, false);
      this.#pass(upstream, client, true);
    });
  }

  #pass(from: Socket, to: Socket, isFromServer: boolean): void {
    this.#sockets.add(from);
    from.on("error", () => undefined).on("close", () => to.destroy());
    from.on("data", (piece: Buffer) => {
      if (this.shouldCut(piece, isFromServer)) return this.cut();
      if (isFromServer) this.bytesPassed += piece.length;
      to.write(piece);
    });
  }

  async listen(): Promise<number> {
    await once(this.#server.listen(0, LOOPBACK), "listening");
    return (this.#server.address() as AddressInfo).port;
  }

  cut(): void {
    this.cuts++;
    for (const socket of this.#sockets) socket.destroy();
    this.#sockets.clear();
  }

  close(): void {
    this.#server.close();
    this.cut();
  }
}
