import { ExternalLink } from 'lucide-react';

/** To a public page, which is no part of the console. */
export function OutsideLink({ href, children }: { href: string; children: string }) {
  return (
    <a href={href} target="_blank" rel="noopener" className="link inline-flex items-center gap-1">
      {children}
      <ExternalLink className="size-3.5" />
    </a>
  );
}
