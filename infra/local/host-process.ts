import { fork, type ChildProcess } from 'node:child_process';
import {
  STARTUP_MESSAGE_ID,
  type HostCommand,
  type HostMessage,
  type HostOptions,
} from './host/protocol.ts';

export interface HostLaunch extends HostOptions {
  hostPath: string;
  environment: NodeJS.ProcessEnv;
  onOutput: (text: string) => void;
}

const STOP_GRACE_MS = 5000;
const QUOTED_OUTPUT_LENGTH = 2000;

/** The supervisor's handle on one host process. */
export class HostProcess {
  /** Resolves to the origin that the host serves. */
  readonly ready: Promise<string>;
  readonly exited: Promise<void>;
  private readonly child: ChildProcess;
  private readonly waiting = new Map<number, (message: HostMessage) => void>();
  private lastCommandId = STARTUP_MESSAGE_ID;
  private recentOutput = '';

  constructor({ hostPath, environment, onOutput, ...options }: HostLaunch) {
    this.child = fork(hostPath, [JSON.stringify(options)], {
      env: environment,
      execArgv: [],
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
      // Ctrl-C then reaches only the supervisor, which stops things in order.
      detached: process.platform !== 'win32',
    });
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream?.setEncoding('utf8').on('data', (text: string) => {
        this.recentOutput = (this.recentOutput + text).slice(-QUOTED_OUTPUT_LENGTH);
        onOutput(text);
      });
    }
    this.child.on('message', (message: HostMessage) => this.waiting.get(message.id)?.(message));
    this.exited = new Promise((resolve) => {
      this.child.once('close', () => {
        const error = `The host process ended. Its last output:\n${this.recentOutput}`;
        for (const [id, settle] of this.waiting) settle({ id, error });
        resolve();
      });
    });
    this.ready = this.replyTo(STARTUP_MESSAGE_ID);
  }

  get pid(): number {
    return this.child.pid ?? Number.NaN;
  }

  async send(command: HostCommand): Promise<void> {
    if (!this.child.connected) throw new Error('The host is not running.');
    const id = ++this.lastCommandId;
    // A failed send means that the host is ending, which rejects the reply.
    this.child.send({ id, ...command }, () => {});
    await this.replyTo(id);
  }

  async stop(signal: 'SIGTERM' | 'SIGKILL'): Promise<void> {
    this.child.kill(signal);
    const force = setTimeout(() => this.child.kill('SIGKILL'), STOP_GRACE_MS);
    await this.exited;
    clearTimeout(force);
  }

  private replyTo(id: number): Promise<string> {
    return new Promise((resolve, reject) => {
      this.waiting.set(id, ({ origin, error }) => {
        this.waiting.delete(id);
        if (origin) resolve(origin);
        else reject(new Error(error));
      });
    });
  }
}
