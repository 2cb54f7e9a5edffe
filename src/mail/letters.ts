import type { Store } from '../tenancy/directory.ts'
import type { Language } from '../vocabulary.ts'

/** Whose name a mail carries: a store's for its customers and invitations, else the platform's. */
export interface Sender {
  name: string
  store: Store | null
  language: Language
}

export type Notice =
  | 'password_changed'
  | 'mfa_enabled'
  | 'mfa_disabled'
  | 'recovery_code_used'
  | 'email_change_requested'
  | 'email_changed'
  | 'already_registered'

export type Topic =
  | { kind: 'verify_email' | 'reset_password' | 'activate' | 'change_email'; url: string }
  | { kind: 'invitation'; url: string; role: string }
  | { kind: Notice }

/** A mail's words, as plain text. */
export interface Letter {
  subject: string
  body: string
  action?: { label: string; url: string }
  footnote: string
}

const IF_UNASKED = 'If you did not ask for this, you can ignore this mail.'
const IF_NOT_YOU = 'If this was not you, reset your password now.'

export function writeLetter(topic: Topic, { name }: Sender): Letter {
  const withLink = (subject: string, body: string, label: string): Letter => ({
    subject,
    body,
    action: 'url' in topic ? { label, url: topic.url } : undefined,
    footnote: IF_UNASKED,
  })
  const notice = (subject: string, body: string): Letter => ({ subject, body, footnote: IF_NOT_YOU })

  switch (topic.kind) {
    case 'verify_email':
      return withLink(`Confirm your email for ${name}`, 'This link works once, for 24 hours.', 'Confirm email')
    case 'reset_password':
      return withLink(`Reset your ${name} password`, 'This link works once, for one hour.', 'Choose a password')
    case 'activate':
      return withLink(`Activate your ${name} account`, 'This link works once, for 7 days.', 'Choose a password')
    case 'change_email':
      return withLink(`Confirm your new email for ${name}`, 'This link works once, for one hour.', 'Confirm email')
    case 'invitation':
      return withLink(`Join the ${name} team`, `You are invited as ${topic.role}. This link works for 7 days.`, 'Join')
    case 'already_registered':
      return withLink(`You already have a ${name} account`, 'Sign in, or use "forgot password" to get back in.', '')
    case 'password_changed':
      return notice(`Your ${name} password was changed`, 'Your other devices have been signed out.')
    case 'mfa_enabled':
      return notice(`A second factor was added to your ${name} account`, 'Signing in now asks for a code.')
    case 'mfa_disabled':
      return notice(`The second factor was removed from your ${name} account`, 'Signing in no longer asks for a code.')
    case 'recovery_code_used':
      return notice(`A recovery code was used on your ${name} account`, 'That code will not work again.')
    case 'email_change_requested':
      return notice(`A new email was requested for your ${name} account`, 'It takes effect once it is confirmed.')
    case 'email_changed':
      return notice(`The email of your ${name} account was changed`, 'This address no longer signs in.')
  }
}
