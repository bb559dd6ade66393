import type { ComponentChildren, VNode } from 'preact';
import type { Tone } from './badge.tsx';
import { Icon, type IconName } from './icon.tsx';

const icons: Partial<Record<Tone, IconName>> = { good: 'check', bad: 'cross', warn: 'warning' };

interface Props {
  tone?: Tone;
  icon?: IconName;
  title?: string;
  role?: 'alert' | 'status';
  children?: ComponentChildren;
}

export function Notice({ tone = 'info', icon, title, role, children }: Props): VNode {
  return (
    <div class={`notice ${tone}`} role={role}>
      <Icon name={icon ?? icons[tone] ?? 'info'} />
      <div class="stack tight">
        {title && <strong>{title}</strong>}
        {children}
      </div>
    </div>
  );
}
