import type { VNode } from 'preact'
import { Button } from '../ui/button.tsx'
import { confirmThen } from '../ui/dialog.tsx'
import { Setting } from '../ui/page.tsx'
import { Status } from '../ui/states.tsx'
import { act } from '../ui/toast.tsx'

interface SuspensionProps {
  of: { name: string; is_active: boolean }
  effect: string
  setActive(is_active: boolean): Promise<unknown>
}

export function Suspension({ of: { name, is_active }, effect, setActive }: SuspensionProps): VNode {
  const suspend = (): void =>
    confirmThen({ title: `Suspend ${name}?`, text: effect, submit: 'Suspend', done: `${name} is suspended` }, () =>
      setActive(false),
    )
  return (
    <Setting
      title={
        <>
          Status <Status isActive={is_active} off="Suspended" />
        </>
      }
      text={`While suspended: ${effect}`}
    >
      {is_active ? (
        <Button onClick={suspend}>Suspend</Button>
      ) : (
        <Button onClick={() => act(setActive(true), `${name} is restored`)}>Restore</Button>
      )}
    </Setting>
  )
}
