export interface Identity {
  readonly isSignedIn: boolean;
  token(): Promise<string>;
  /** Null when the user must bring a token. */
  readonly signIn: (() => Promise<void>) | null;
  signOut(): Promise<void>;
}
