import { LoaderCircle, type LucideIcon } from 'lucide-react';
import type { ComponentProps } from 'react';
import { Link, type LinkProps } from 'react-router';

const VARIANTS = {
  primary: 'bg-brand text-on-brand shadow-xs hover:brightness-110',
  secondary: 'border border-line-strong bg-surface text-ink shadow-xs hover:bg-sunken',
  danger: 'border border-bad/40 bg-bad-soft text-bad hover:border-bad',
  quiet: 'text-muted hover:bg-sunken hover:text-ink',
};

interface Look {
  variant?: keyof typeof VARIANTS;
  icon?: LucideIcon;
  className?: string;
}

const classesOf = (variant: keyof typeof VARIANTS, hasText: boolean, extra = ''): string =>
  `inline-flex h-9 shrink-0 items-center justify-center gap-1.5 rounded-lg text-sm font-medium whitespace-nowrap transition disabled:opacity-50 sm:h-8 ${hasText ? 'px-3' : 'w-9 sm:w-8'} ${VARIANTS[variant]} ${extra}`;

type ButtonProps = Look & ComponentProps<'button'> & { busy?: boolean };

/** A busy button ignores clicks but is not disabled, which would drop the keyboard's focus. */
export function Button({
  variant = 'secondary',
  icon: Icon,
  busy,
  className,
  children,
  onClick,
  ...rest
}: ButtonProps) {
  return (
    <button
      type="button"
      aria-disabled={busy}
      onClick={busy ? (event) => event.preventDefault() : onClick}
      className={classesOf(variant, Boolean(children), className)}
      {...rest}
    >
      {busy ? <LoaderCircle className="animate-spin" /> : Icon && <Icon />}
      {children}
    </button>
  );
}

export function LinkButton({ variant = 'secondary', icon: Icon, className, children, ...rest }: Look & LinkProps) {
  return (
    <Link className={classesOf(variant, Boolean(children), className)} {...rest}>
      {Icon && <Icon />}
      {children}
    </Link>
  );
}
