import { useLayoutEffect, useRef } from 'react';
import { useShownHtml } from '../attachments/images.js';

/** The console's own headings take the first two levels. No level is skipped, for those who go by the outline. */
function lowerHeadings(root: DocumentFragment): void {
  const open: string[] = [];
  for (const heading of root.querySelectorAll('h1, h2, h3, h4, h5, h6')) {
    while ((open.at(-1) ?? '') >= heading.tagName) open.pop();
    open.push(heading.tagName);
    const lower = root.ownerDocument.createElement(`h${Math.min(6, 2 + open.length)}`);
    Object.assign(lower, { id: heading.id, className: heading.className }).append(...heading.childNodes);
    heading.replaceWith(lower);
  }
}

/** The console loads nothing from elsewhere. */
function linkToOutsideImages(root: DocumentFragment): void {
  for (const image of root.querySelectorAll('img')) {
    const href = image.getAttribute('src') ?? '';
    if (/^(\/(?!\/)|data:image\/)/.test(href)) continue;
    const link = root.ownerDocument.createElement('a');
    if (href) link.href = href;
    link.textContent = `Image: ${image.alt || href}`;
    image.replaceWith(link);
  }
}

/** HTML that the service has sanitized. */
export function Prose(props: { html: string }) {
  const html = useShownHtml(props.html);
  const place = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    // In a template nothing loads until it has been looked over.
    const { content } = Object.assign(document.createElement('template'), { innerHTML: html });
    lowerHeadings(content);
    linkToOutsideImages(content);
    for (const link of content.querySelectorAll('a[href]:not([href^="#"])')) link.setAttribute('target', '_blank');
    for (const box of content.querySelectorAll('input')) box.setAttribute('aria-label', 'Done');
    place.current?.replaceChildren(content);
  }, [html]);
  return (
    <div
      ref={place}
      dir="auto"
      className="markdown overflow-x-auto [&_.task-list-item]:list-none [&_img]:max-w-full [&_img]:rounded-lg"
    />
  );
}
