/** A constructed sheet needs no `style-src 'unsafe-inline'`. Light or dark follows the page's `color-scheme`. */
export declare const styles: CSSStyleSheet;
