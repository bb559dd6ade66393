/** `/console/config.json`, which the server writes and the browser reads. None of it is secret. */
export interface ConsoleConfig {
  /** Null when people sign in with a token that they bring. */
  readonly entra: EntraSignIn | null;
}

export interface EntraSignIn {
  readonly client_id: string;
  readonly authority: string;
  readonly scope: string;
}
