import { ImageOff } from 'lucide-react';
import type { Nodes, Parents, Table } from 'mdast';
import { createElement, Fragment, memo, type ReactNode } from 'react';
import { type Definitions, parseMarkdown } from './markdown-tree.js';

const TAGS = { paragraph: 'p', blockquote: 'blockquote', emphasis: 'em', strong: 'strong', delete: 'del' };

// A relative address is refused too: it would lead into the console or the API.
const link = (href: string | undefined, text: ReactNode): ReactNode =>
  href && /^(https?:\/\/|mailto:)/i.test(href) ? (
    <a href={href} title={href} target="_blank" rel="noopener noreferrer nofollow">
      {text}
    </a>
  ) : (
    text
  );

const inside = ({ children }: Parents, definitions: Definitions): ReactNode =>
  children.map((child, index) => <Fragment key={index}>{render(child, definitions)}</Fragment>);

function table({ align, children }: Table, definitions: Definitions): ReactNode {
  const [head, ...body] = children.map((row, index) => (
    <tr key={index}>
      {row.children.map((cell, key) =>
        createElement(index ? 'td' : 'th', { key, style: { textAlign: align?.[key] } }, inside(cell, definitions)),
      )}
    </tr>
  ));
  return (
    <div role="group" aria-label="Table" tabIndex={0} className="overflow-x-auto">
      <table>
        <thead>{head}</thead>
        <tbody>{body}</tbody>
      </table>
    </div>
  );
}

function render(node: Nodes, definitions: Definitions): ReactNode {
  if (node.type === 'table') return table(node, definitions);
  const content = 'children' in node ? inside(node, definitions) : 'value' in node && node.value;
  switch (node.type) {
    case 'paragraph':
    case 'blockquote':
    case 'emphasis':
    case 'strong':
    case 'delete':
      return createElement(TAGS[node.type], null, content);
    case 'heading':
      // The page and its cards have the first two levels.
      return createElement(`h${Math.min(6, node.depth + 2)}`, null, content);
    case 'list':
      return node.ordered ? <ol start={node.start ?? undefined}>{content}</ol> : <ul>{content}</ul>;
    case 'listItem':
      return (
        <li>
          {typeof node.checked === 'boolean' && (
            <input
              type="checkbox"
              aria-label="Done"
              checked={node.checked}
              disabled
              className="float-left mt-1 mr-1.5"
            />
          )}
          {content}
        </li>
      );
    case 'code':
      return (
        <pre>
          <code>{content}</code>
        </pre>
      );
    case 'inlineCode':
      return <code>{content}</code>;
    case 'html':
      return <span className="whitespace-pre-wrap [.markdown>&]:block">{content}</span>;
    case 'break':
      return <br />;
    case 'thematicBreak':
      return <hr />;
    case 'link':
      return link(node.url, content);
    case 'linkReference':
      return link(definitions.get(node.identifier), content);
    case 'image':
    case 'imageReference':
      // Merely loading an image would tell its host whatever a model put in the address.
      return (
        <span className="inline-flex items-center gap-1.5 rounded bg-sunken px-1.5 align-middle text-sm text-muted">
          <ImageOff className="size-3.5" />
          Image not loaded{node.alt && `: ${node.alt}`}
        </span>
      );
    case 'footnoteReference':
      return <sup>[{node.label}]</sup>;
    case 'footnoteDefinition':
      return (
        <div className="flex gap-1.5 text-sm text-muted">
          [{node.label}]<div className="min-w-0">{content}</div>
        </div>
      );
    default:
      return content;
  }
}

/** Untrusted text. It goes from the parser's tree straight to elements, so HTML in it stays the text that it is. */
export const Markdown = memo(function Markdown({ text }: { text: string }) {
  const parsed = parseMarkdown(text);
  return (
    <div className="markdown">
      {parsed ? render(parsed.tree, parsed.definitions) : <p className="whitespace-pre-wrap">{text}</p>}
    </div>
  );
});
