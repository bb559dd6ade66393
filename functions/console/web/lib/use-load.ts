import { useEffect, useRef, useState } from 'preact/hooks';
import { ApiError, get, getAll, type List, withQuery } from './api.ts';

export interface Loaded<T> {
  /** During a reload it is the last value, so the page does not flicker. */
  readonly value: T | undefined;
  readonly error: Error | undefined;
  readonly reload: () => void;
}

export const asError = (thrown: unknown): Error =>
  thrown instanceof Error ? thrown : new Error(String(thrown));

const POLL_MS = 1000;
const POLL_AFTER_ERROR_MS = 5000;

const isPassing = (error: Error): boolean =>
  error instanceof ApiError && (error.status === 0 || error.status >= 500);

/** Loads again when `key` changes, and keeps loading while `isLive` says that there is more. */
export function useLoad<T>(
  key: string,
  load: (signal: AbortSignal) => Promise<T>,
  isLive?: (value: T) => boolean,
): Loaded<T> {
  const [state, setState] = useState<{ key?: string; value?: T; error?: Error }>({});
  const [round, setRound] = useState(0);
  const reload = (): void => setRound((count) => count + 1);
  useEffect(() => {
    const request = new AbortController();
    load(request.signal).then(
      (value) => request.signal.aborted || setState({ key, value }),
      (thrown: unknown) =>
        request.signal.aborted ||
        setState((last) => ({ ...(last.key === key && last), key, error: asError(thrown) })),
    );
    return () => request.abort();
  }, [key, round]);
  const { value, error } = state.key === key ? state : {};
  useEffect(() => {
    if (value === undefined || !isLive?.(value) || (error && !isPassing(error))) return undefined;
    const timer = setTimeout(reload, error ? POLL_AFTER_ERROR_MS : POLL_MS);
    return () => clearTimeout(timer);
  }, [value, error]);
  return { value, error, reload };
}

export function useGet<T>(path: string, isLive?: (value: T) => boolean): Loaded<T> {
  return useLoad(path, (signal) => get<T>(path, { signal }), isLive);
}

export function useAll<T>(path: string): Loaded<T[]> {
  return useLoad(path, (signal) => getAll<T>(path, signal));
}

export interface Paged<T> extends Loaded<List<T>> {
  /** Counts from 0. */
  readonly index: number;
  readonly previous: (() => void) | undefined;
  readonly next: (() => void) | undefined;
}

/** One page at a time, so a list costs the same however long it is. */
export function usePaged<T>(path: string, size = 50, isLive?: (item: T) => boolean): Paged<T> {
  const [trail, setTrail] = useState({ path, cursors: [] as string[] });
  if (trail.path !== path) setTrail({ path, cursors: [] });
  const cursors = trail.path === path ? trail.cursors : [];
  const loaded = useGet<List<T>>(
    withQuery(path, { limit: size, cursor: cursors.at(-1) }),
    isLive && (({ items }) => items.some(isLive)),
  );
  const cursor = loaded.value?.next_cursor;
  const goTo = (to: string[]) => () => setTrail({ path, cursors: to });
  return {
    ...loaded,
    index: cursors.length,
    previous: cursors.length > 0 ? goTo(cursors.slice(0, -1)) : undefined,
    next: cursor ? goTo([...cursors, cursor]) : undefined,
  };
}

export interface Action {
  readonly busy: boolean;
  readonly error: Error | undefined;
  /** Does nothing while earlier work is under way, so a double click acts once. */
  readonly run: (work: () => unknown) => void;
}

export function useAction(): Action {
  const [state, setState] = useState<{ busy: boolean; error?: Error }>({ busy: false });
  const underWay = useRef(false);
  const perform = async (work: () => unknown): Promise<void> => {
    if (underWay.current) return;
    underWay.current = true;
    setState({ busy: true });
    try {
      await work();
      setState({ busy: false });
    } catch (thrown) {
      setState({ busy: false, error: asError(thrown) });
    }
    underWay.current = false;
  };
  return { busy: state.busy, error: state.error, run: (work) => void perform(work) };
}
