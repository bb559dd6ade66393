import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { realpathSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';

export interface FolderLock {
  release(): void;
}

/**
 * Undefined if another process holds the lock. The lock is a listening socket, which the
 * operating system releases however its owner ends, so a crash leaves nothing to clean up.
 */
export async function tryLockFolder(folder: string): Promise<FolderLock | undefined> {
  const address = addressOf(folder);
  const server = createServer((socket) => socket.destroy()).unref();
  try {
    await once(server.listen(address), 'listening');
    return { release: () => server.close() };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
  }
  if (!address.startsWith('/') || (await isListening(address))) return undefined;
  // On macOS the socket is a file, which outlives a killed owner.
  rmSync(address, { force: true });
  return tryLockFolder(folder);
}

function addressOf(folder: string): string {
  const digest = createHash('sha256').update(realpathSync(folder)).digest('hex');
  const name = `tenantops-${digest.slice(0, 32)}`;
  if (process.platform === 'linux') return `\0${name}`;
  return process.platform === 'win32' ? `\\\\?\\pipe\\${name}` : `/tmp/${name}.sock`;
}

async function isListening(address: string): Promise<boolean> {
  const socket = connect(address);
  const [result] = await Promise.allSettled([once(socket, 'connect')]);
  socket.destroy();
  return result.status === 'fulfilled';
}
