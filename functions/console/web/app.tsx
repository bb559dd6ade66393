import type { VNode } from 'preact';
import { useEffect, useErrorBoundary, useLayoutEffect, useRef } from 'preact/hooks';
import type { MeView } from '../../../shared/core/access/replies.ts';
import type { PolicyTypeView } from '../../../shared/intune/replies.ts';
import { get, getAll } from './lib/api.ts';
import { PLATFORM, type Session, SessionContext, type WorkspaceEntry } from './lib/context.ts';
import { loadOperations } from './lib/operations.ts';
import { PlaceContext, usePlace, useRouter } from './lib/router.ts';
import { useStepFocus } from './lib/steps.ts';
import { asError, useLoad } from './lib/use-load.ts';
import { Home } from './pages/home.tsx';
import { WorkspacePages } from './pages/workspace.tsx';
import { Sidebar } from './sidebar.tsx';
import { Page } from './ui/layout.tsx';
import { Notice } from './ui/notice.tsx';
import { NotFound, When } from './ui/states.tsx';

async function loadSession(): Promise<Omit<Session, 'reload' | 'signOut'>> {
  const [me, workspaces, types] = await Promise.all([
    get<MeView>('/me'),
    getAll<WorkspaceEntry>('/workspaces'),
    getAll<PolicyTypeView>('/policy-types'),
    loadOperations(),
  ]);
  return {
    me,
    workspaces: me.platform_admin ? [...workspaces, PLATFORM] : workspaces,
    policyTypes: new Map(types.map(({ collection, label }) => [collection, label])),
  };
}

function Pages({ workspace }: { workspace: WorkspaceEntry | undefined }): VNode {
  const { segments } = usePlace();
  const [crash, recover] = useErrorBoundary() as [unknown, () => void];
  useLayoutEffect(() => {
    if (crash) recover();
  }, [segments]);
  if (crash) {
    return (
      <Page title="This page could not be drawn">
        <Notice tone="bad">{asError(crash).message}</Notice>
      </Page>
    );
  }
  if (segments.length === 0) return <Home />;
  if (!workspace) return <NotFound detail="There is no such workspace, or you are not a member." />;
  return <WorkspacePages key={workspace.slug} workspace={workspace} />;
}

function Shell({ session }: { session: Session }): VNode {
  const place = useRouter();
  const main = useRef<HTMLElement>(null);
  const path = place.segments.join('/');
  const firstPath = useRef<string | undefined>(path);
  // As after a page load, reading starts again at the top.
  useLayoutEffect(() => {
    if (firstPath.current === path) return;
    firstPath.current = undefined;
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [path]);
  useStepFocus(place);
  const [root, slug] = place.segments;
  const workspace = session.workspaces.find((one) => root === 'workspaces' && one.slug === slug);
  // A backfill or another administrator may have added it since the list was read.
  useEffect(() => {
    if (!workspace && firstPath.current === undefined) session.reload();
  }, [slug]);
  return (
    <SessionContext.Provider value={session}>
      <PlaceContext.Provider value={place}>
        <div class="shell">
          <Sidebar workspace={workspace} onSkip={() => main.current?.focus()} />
          <main ref={main} class="stack" tabIndex={-1}>
            <Pages workspace={workspace} />
          </main>
        </div>
      </PlaceContext.Provider>
    </SessionContext.Provider>
  );
}

export function App({ signOut }: Pick<Session, 'signOut'>): VNode {
  const loaded = useLoad('session', loadSession);
  if (loaded.value) return <Shell session={{ ...loaded.value, reload: loaded.reload, signOut }} />;
  return (
    <main class="alone stack">
      <When page loaded={loaded}>
        {() => null}
      </When>
    </main>
  );
}
