import { createContext } from 'preact';
import { useContext, useLayoutEffect, useState } from 'preact/hooks';

const BASE = '/console';

/** A page's path is its resource's path in the API, below `/console`. */
export const href = (path: string): string => BASE + path;

export interface Place {
  /** Still percent-encoded, so that they can go back into a path. */
  readonly segments: readonly string[];
  readonly query: URLSearchParams;
  /** The page whose link led here. */
  readonly from: string | undefined;
}

function currentPlace(): Place {
  return {
    segments: location.pathname.slice(BASE.length).split('/').filter(Boolean),
    query: new URLSearchParams(location.search),
    from: (history.state as { from?: string } | null)?.from,
  };
}

const announce = (): boolean => dispatchEvent(new PopStateEvent('popstate'));

export function navigate(url: string): void {
  history.pushState({ from: location.pathname }, '', url);
  announce();
}

export function redirect(url: string): void {
  history.replaceState(history.state, '', url);
  announce();
}

/** Filters live in the address, so that a view can be reloaded and passed on. */
export function setQuery(key: string, value: string): void {
  const url = new URL(location.href);
  url.searchParams.delete('step');
  if (value) url.searchParams.set(key, value);
  else url.searchParams.delete(key);
  redirect(url.href);
}

function followLink(event: MouseEvent): void {
  const link = event.target instanceof Element ? event.target.closest('a') : null;
  const isPlain = !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
  if (!link || !isPlain || link.target || link.hash || event.defaultPrevented) return;
  if (link.origin !== location.origin || !link.pathname.startsWith(`${BASE}/`)) return;
  event.preventDefault();
  navigate(link.href);
}

export function useRouter(): Place {
  const [place, setPlace] = useState(currentPlace);
  // Before the effects of the first page, which may redirect.
  useLayoutEffect(() => {
    const update = (): void => setPlace(currentPlace());
    addEventListener('popstate', update);
    addEventListener('click', followLink);
    return () => {
      removeEventListener('popstate', update);
      removeEventListener('click', followLink);
    };
  }, []);
  return place;
}

export const PlaceContext = createContext<Place>({
  segments: [],
  query: new URLSearchParams(),
  from: undefined,
});

export const usePlace = (): Place => useContext(PlaceContext);

export function useQuery(key: string): string {
  return usePlace().query.get(key) ?? '';
}
