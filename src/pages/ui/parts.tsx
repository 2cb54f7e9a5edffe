import type { Child } from 'hono/jsx'
import type { Markup } from './document.tsx'

const icons = {
  mail: 'M3 5h18v14H3zM3 7l9 6 9-6',
  shield: 'M12 3l8 3v6c0 5-4 8-8 9-4-1-8-4-8-9V6zM9 12l2 2 4-4',
  warning: 'M12 3a9 9 0 100 18 9 9 0 000-18zM12 8v5M12 16v.01',
}
export type IconName = keyof typeof icons

export function Icon({ name }: { name: IconName }): Markup {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={icons[name]} />
    </svg>
  )
}

export function Heading({ title, lead, as: Tag = 'h1' }: { title: string; lead?: string; as?: 'h1' | 'h2' }): Markup {
  return (
    <div class="heading">
      <Tag>{title}</Tag>
      {lead && <p>{lead}</p>}
    </div>
  )
}

/** One line of a list of settings: what it is, and what can be done about it. */
export function Row(props: { title: string; badge?: Child; text: Child; children?: Child }): Markup {
  return (
    <li class="row">
      <div>
        <h3>
          {props.title} {props.badge}
        </h3>
        <p>{props.text}</p>
      </div>
      {props.children}
    </li>
  )
}

export function RowLink({ href, label, isRisky }: { href: string; label: string; isRisky?: boolean }): Markup {
  return (
    <a class={`button quiet small${isRisky ? ' danger' : ''}`} href={href}>
      {label}
    </a>
  )
}
