import type { ComponentChildren, VNode } from 'preact';
import { ApiError } from '../lib/api.ts';
import type { Loaded } from '../lib/use-load.ts';
import { Button } from './button.tsx';
import { Icon } from './icon.tsx';
import { Page } from './layout.tsx';
import { Notice } from './notice.tsx';

export function Loading(): VNode {
  return (
    <p class="empty loading" role="status">
      <Icon name="spinner" /> Loading…
    </p>
  );
}

export function Empty({ children }: { children: ComponentChildren }): VNode {
  return <p class="empty">{children}</p>;
}

export function NotFound({ detail }: { detail: string }): VNode {
  return (
    <Page title="Not found">
      <p>
        {detail} <a href="/console/">Go to the start.</a>
      </p>
    </Page>
  );
}

interface WhenProps<T> {
  loaded: Loaded<T>;
  /** It draws the whole page, so the page needs a heading when it fails. */
  page?: boolean;
  children: (value: T) => ComponentChildren;
}

/** Draws a value once it has loaded. A failed reload shows above the last value. */
export function When<T>({ loaded: { value, error, reload }, page, children }: WhenProps<T>): VNode {
  if (page && error instanceof ApiError && error.status === 404)
    return <NotFound detail={error.message} />;
  return (
    <>
      {error && page && value === undefined && <Page title="Something went wrong" />}
      {error && (
        <Notice tone="bad" role="alert" title="This could not be loaded.">
          <p>{error.message}</p>
          <div class="row">
            <Button onClick={reload}>Try again</Button>
          </div>
        </Notice>
      )}
      {value === undefined ? !error && <Loading /> : children(value)}
    </>
  );
}
