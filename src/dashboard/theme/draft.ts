import type { Theme, ThemePatch } from '../../client/index.ts'

export function merged<T extends ThemePatch>(base: T, edits: ThemePatch): T {
  return {
    ...base,
    ...edits,
    colors: { ...base.colors, ...edits.colors },
    fonts: { ...base.fonts, ...edits.fonts },
    layout: { ...base.layout, ...edits.layout },
    social_links: { ...base.social_links, ...edits.social_links },
  }
}

function changed<Part extends object>(was: Part, now: Part): Partial<Part> | undefined {
  const differing = Object.entries(now).filter(([name, value]) => value !== (was[name as keyof Part] ?? null))
  return differing.length > 0 ? (Object.fromEntries(differing) as Partial<Part>) : undefined
}

/** Only what differs is sent, so that a colleague's change to another part is kept. */
export function changesFrom(saved: Theme, draft: Theme): ThemePatch {
  const { preset, colors, fonts, layout, social_links, custom_css } = draft
  const rest = {
    social_links: changed(saved.social_links, social_links),
    custom_css: custom_css === saved.custom_css ? undefined : custom_css,
  }
  // Naming a preset resets the look, so all of the look goes with it.
  if (preset !== saved.preset) return { ...rest, preset, colors, fonts, layout }
  return {
    ...rest,
    colors: changed(saved.colors, colors),
    fonts: changed(saved.fonts, fonts),
    layout: changed(saved.layout, layout),
  }
}
