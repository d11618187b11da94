/** A constructed sheet needs no `style-src 'unsafe-inline'`. Light or dark follows the page's `color-scheme`. */
export const styles = globalThis.CSSStyleSheet && new CSSStyleSheet();

// A server has no style sheets, and a simulated DOM may have only a part of them.
styles?.replaceSync?.(`
  :host {
    --_background: var(--context-card-background, light-dark(#fdf6e7, #2b2619));
    --_text: var(--context-card-text, light-dark(#2c2618, #f1e9d6));
    --_muted: var(--context-card-muted, light-dark(#685c3f, #bfb294));
    --_accent: var(--context-card-accent, light-dark(#7d5410, #e6be73));
    --_field: var(--context-card-field, light-dark(#ffffff, #1c190f));
    --_error: var(--context-card-error, light-dark(#a3301f, #ffa99b));
    --_radius: var(--context-card-radius, 12px);
    --_line: color-mix(in srgb, var(--_accent) 30%, var(--_background));
    display: block;
    container-type: inline-size;
    color: var(--_text);
  }
  :host([hidden]), [hidden] { display: none !important; }
  * { box-sizing: border-box; }
  p, h3, ul { margin: 0; padding: 0; overflow-wrap: anywhere; }
  :focus-visible { outline: 2px solid var(--_accent); outline-offset: 2px; }

  form {
    display: grid;
    gap: .75em;
    padding: 1em 1.1em;
    background: var(--_background);
    border: 1px solid var(--_line);
    border-radius: var(--_radius);
  }
  h3 { font-size: .78em; letter-spacing: .08em; text-transform: uppercase; color: var(--_accent); }
  ul { display: grid; gap: .55em; list-style: none; }
  li { display: grid; grid-template-columns: minmax(0, 2fr) minmax(0, 3fr) minmax(6em, auto); gap: 0 .75em; align-items: center; }
  li > p:first-child { font-weight: 600; line-height: 1.25; }
  .type, .note { display: block; font-size: .8em; font-weight: 400; color: var(--_muted); }
  .never, .fault { grid-column: 2 / -1; font-size: .88em; }
  .never, label { color: var(--_muted); }
  .fault, [role="alert"] { color: var(--_error); }
  label { display: flex; gap: .4em; align-items: center; min-height: 2.6em; font-size: .88em; cursor: pointer; }

  input, button { font: inherit; color: inherit; accent-color: var(--_accent); }
  input[type="checkbox"] { width: 1.15em; height: 1.15em; margin: 0; }
  input[type="text"], button { padding: .45em .7em; border-radius: calc(var(--_radius) * .66); }
  input[type="text"] { width: 100%; background: var(--_field); border: 1px solid var(--_muted); }
  input::placeholder { color: var(--_muted); }
  input[aria-invalid="true"] { border-color: var(--_error); }
  input:disabled { opacity: .45; }

  .preview { padding-top: .7em; border-top: 1px solid var(--_line); }
  .preview p { white-space: pre-wrap; }
  mark { padding: 0 .15em; color: inherit; background: var(--_line); border-radius: .2em; }
  mark.open { background: none; text-decoration: underline dotted var(--_accent) 2px; text-underline-offset: .2em; }

  /* However long the list is, the button that sends stays in view. */
  .footer { position: sticky; bottom: 0; margin-bottom: -.6em; padding-block: .6em; background: var(--_background);
    border-top: 1px solid var(--_line); }
  .for-all span { align-self: center; font-weight: 600; margin-inline-end: auto; }
  input { scroll-margin-block: 2em 7em; }
  .actions, .for-all { display: flex; flex-wrap: wrap; gap: .5em; }
  button { padding-inline: .9em; background: none; border: 1px solid var(--_line); cursor: pointer; }
  button[type="submit"] { font-weight: 600; color: var(--_background); background: var(--_accent); border-color: transparent; }
  button[aria-disabled="true"] { opacity: .6; cursor: progress; }
  .footer [role]:not(:empty) { margin-top: .4em; font-size: .92em; }

  .saved { width: fit-content; margin-inline: auto; padding: .2em .9em; font-size: .82em; color: var(--_accent);
    background: var(--_background); border: 1px solid var(--_line); border-radius: 1em; }
  .saved::before { content: "✓ " / ""; }

  @container (max-width: 28em) {
    form { padding-inline: .8em; }
    ul { gap: .35em; }
    li { grid-template-columns: minmax(0, 1fr) auto; }
    li > label { grid-area: 1 / 2; }
    li > input, .never, .fault { grid-column: 1 / -1; }
    li > input:disabled { display: none; }
    li:has(.never) { margin-top: .5em; }
    button { min-height: 2.75em; padding-inline: .6em; font-size: .88em; line-height: 1.15; }
    .actions button { flex: 1 1 0; }
    .type { display: inline; margin-inline-end: .6em; }
  }
`);
