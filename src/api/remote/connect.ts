// The entry point of all that a cluster needs. It is built apart, so that an embedded session loads none of it.
import { ConnectClient } from "../../engines/connect/client.ts";
import { parseConnectionString } from "../../engines/connect/connection-string.ts";
import { SparkSession } from "../session.ts";
import { RemoteBackend } from "./remote-backend.ts";
import { RemoteConfig } from "./remote-config.ts";

export function connect(url: string, settings: ReadonlyMap<string, string>): SparkSession {
  const client = ConnectClient.to(parseConnectionString(url));
  try {
    const conf = new RemoteConfig(client, settings);
    return new SparkSession(conf, {}, new RemoteBackend(conf));
  } catch (error) {
    client.close();
    throw error;
  }
}
