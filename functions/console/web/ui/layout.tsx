import type { ComponentChildren, VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { dateTime, fromNow } from '../lib/format.ts';
import { href, usePlace } from '../lib/router.ts';
import { useStep } from '../lib/steps.ts';

interface PageProps {
  title: string;
  /** The pages above it. */
  trail?: readonly (readonly [label: string, path: string])[];
  lead?: ComponentChildren;
  actions?: ComponentChildren;
  children?: ComponentChildren;
}

export function Page({ title, trail, lead, actions, children }: PageProps): VNode {
  const { from } = usePlace();
  const cameFromRun = useStep() && from?.includes('/runs/') && from !== location.pathname;
  useEffect(() => void (document.title = `${title} · tenantops`), [title]);
  return (
    <>
      <header class="page-head">
        <div>
          {trail && (
            <nav class="trail" aria-label="Breadcrumb">
              {trail.map(([label, path]) => (
                <a key={path} href={href(path)}>
                  <bdi>{label}</bdi>
                </a>
              ))}
            </nav>
          )}
          <h1>{title}</h1>
          {lead && <div class="lead row">{lead}</div>}
        </div>
        <div class="row">
          {cameFromRun && (
            <a class="button" href={from}>
              Back to the run
            </a>
          )}
          {actions}
        </div>
      </header>
      {children}
    </>
  );
}

interface CardProps {
  title?: string;
  actions?: ComponentChildren;
  children: ComponentChildren;
}

export function Card({ title, actions, children }: CardProps): VNode {
  return (
    <section class="card">
      {(title ?? actions) && (
        <div class="card-head">
          {title && <h2>{title}</h2>}
          <div class="row fields">{actions}</div>
        </div>
      )}
      {children}
    </section>
  );
}

/** A fact without a value is left out. */
export function Facts({ facts }: { facts: Record<string, ComponentChildren> }): VNode {
  const known = Object.entries(facts).filter(([, value]) => value || value === 0);
  return (
    <dl class="facts">
      {known.map(([label, value]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Time({ at, none = 'Never' }: { at?: string | null; none?: string }): VNode {
  if (!at) return <span class="muted">{none}</span>;
  return (
    <time dateTime={at} title={dateTime(at)}>
      {fromNow(at)}
    </time>
  );
}

/** It can be focused, so that the keyboard can scroll it. */
export function JsonView({ value }: { value: unknown }): VNode {
  return <pre tabIndex={0}>{JSON.stringify(value, null, 2)}</pre>;
}
