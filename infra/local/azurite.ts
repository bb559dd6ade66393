import { spawn } from 'node:child_process';
import { mkdir } from 'node:fs/promises';
import { bundlePath } from './bundle-path.ts';
import { systemEnvironment } from './child-environment.ts';

export interface Azurite {
  connectionString: string;
  /** Resolves when the process has ended, for any reason. */
  exited: Promise<void>;
  /** Resolves when everything is saved. */
  stop(): Promise<void>;
}

const SERVICES = ['blob', 'queue', 'table'];
// The emulator's published account, which is the same in every installation.
const ACCOUNT = 'devstoreaccount1';
const ACCOUNT_KEY =
  'Eby8vdM02xNOcqFlqUwJPLlmEtlCDXJ1OUzFT50uSRZ6IFsuFq2UVErCz4I6tq/K1SZFPTOtr/KBHBeksoGMGw==';

export async function startAzurite(folder: string, inMemory: boolean): Promise<Azurite> {
  await mkdir(folder, { recursive: true });
  const flags = [
    '--disableTelemetry',
    '--skipApiVersionCheck',
    '--silent',
    ...(inMemory ? ['--inMemoryPersistence'] : ['--location', folder]),
    ...SERVICES.flatMap((service) =>
      `--${service}Host 127.0.0.1 --${service}Port 0 --${service}KeepAliveTimeout 120`.split(' '),
    ),
  ];
  // Detached, so that Ctrl-C reaches only the supervisor, which stops the host first.
  const child = spawn(process.execPath, [bundlePath('local-azurite'), ...flags], {
    cwd: folder,
    env: systemEnvironment(),
    detached: true,
    windowsHide: true,
  });
  const exited = new Promise<void>((resolve) => child.once('close', () => resolve()));

  const endpoints = await new Promise<string[]>((resolve, reject) => {
    let output = '';
    const collect = (text: Buffer): void => {
      output += text.toString();
      const found = [...output.matchAll(/(\w+) service is successfully listening at (\S+)\s/g)];
      if (found.length < SERVICES.length) return;
      resolve(found.map(([, service, url]) => `${service}Endpoint=${url}/${ACCOUNT}`));
    };
    child.stdout.on('data', collect);
    child.stderr.on('data', collect);
    child.once('error', reject);
    void exited.then(() => reject(new Error(`Azurite did not start in ${folder}:\n${output}`)));
  });

  const account = `DefaultEndpointsProtocol=http;AccountName=${ACCOUNT};AccountKey=${ACCOUNT_KEY}`;
  return {
    connectionString: [account, ...endpoints].join(';'),
    exited,
    stop() {
      child.stdin.destroy();
      return exited;
    },
  };
}
