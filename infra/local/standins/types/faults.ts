/** What an interceptor makes the server do in place of its normal reply. */
export type Fault =
  /** Answers with this. With `perform`, the request takes effect first. */
  | { status: number; body?: unknown; headers?: Record<string, string>; perform?: boolean }
  /** Closes the connection. With `perform`, the request takes effect and only its reply is lost. */
  | { drop: true; perform?: boolean }
  /** Performs the request, sends half of the reply and closes the connection. */
  | { truncate: true };

/** Returns a fault, or nothing to let the request through. Await inside it to hold the request. */
export type Interceptor<Request> = (request: Request) => Fault | void | Promise<Fault | void>;

export type RemoveInterceptor = () => void;
