// The shapes of what Python sends to the browser. Every module's JSDoc can name them.
type Dict<T> = Record<string, T>;
type Values = Dict<number | string>;
// biome-ignore lint/suspicious/noExplicitAny: Plotly's traces, axes and annotations have no types here
type Shape = Dict<any>;
type Layout = Shape & { annotations: Shape[]; shapes: Shape[] };
type Figure = { data: Shape[]; layout: Layout };
type Graph = HTMLElement & Figure & { on(event: string, act: (event: Shape) => unknown): void };
type Picture = { figure: Figure; name: string; paper?: boolean }; // `name` is for its file

// From lessons/content.py. A slider has either `marks` or a `step`. `copy` keeps apart the ids of
// like sliders on several slides.
type SliderSpec = Record<"key" | "label" | "help" | "unit", string> &
  Record<"low" | "high" | "seconds" | "step", number> &
  Record<"folded" | "whole" | "speeds", boolean> & {
    marks?: number[];
    strict?: boolean;
    copy?: string;
  };
type TextItem = { kind: string; html: string };
type FigureItem = {
  figure: Figure;
  revision: number | string;
  extents: Dict<number[]>;
  log: Dict<boolean>;
  description: string;
};
type Item = TextItem | FigureItem;

// From ui/stage.py and ui/blocks.py. `base` is the page's address without the `values`.
type Stamp = { base: string; values: Values };
type View = Stamp & { parts?: Item[][]; refusal?: string };
type NamedView = View & { name: string; heard?: number; pictures?: Picture[] };
type State = Stamp & {
  page: string;
  sliders: SliderSpec[];
  heard: number; // the serial number of the last moves that Streamlit has taken
  follow: "route" | "rerun" | "release";
  route: string;
  ticket: string;
  plotlySent: boolean;
};
type Status = { stale: boolean; waits: boolean; lost: boolean; refusal?: string };

// What Streamlit gives a component.
type Component<Data> = {
  data: Data;
  parentElement: HTMLElement;
  setStateValue(name: string, value: unknown): void;
  setTriggerValue(name: string, value: unknown): void;
};
type Place = Component<{ state?: State; slider?: string; part?: number; view?: string }>;

// From export/offline/frames.py.
type Heading = {
  sliders: (SliderSpec & { marks: number[] })[];
  values: Dict<number> & { hide: string };
  fixed: string[][];
  widths: Dict<number>;
  dark: Dict<string> | null; // a slide is always light
  frames: Shape[];
  note: string;
};

// From lectures/slides.py: a lecture's text as HTML. `view` names a slide's figure, if it has one.
type ShownSlide = Record<"title" | "caption" | "view", string> &
  Record<"early" | "sentence", boolean> & { question: string | null; faults: string[] };
type Shown = { title: string; introduction: string; slides: ShownSlide[] };
// From ui/lectures.py: the same as Markdown, and what the sliders of each figure need.
type Written = Record<"title" | "caption" | "link", string> &
  Record<"early" | "sentence", boolean> & { question: string | null; source?: string };
type Draft = { title: string; introduction: string; source?: string; slides: Written[] };
type Live = Stamp & { page: string; sliders: SliderSpec[] };
type Reading = { written: Draft; shown: Shown; live: (Live | null)[] };
type Limits = { slides: number; characters: number };

// From pages/search.py.
type SearchEntry = Record<"title" | "kind" | "page" | "terms" | "text" | "href", string>;
type SearchIndex = { entries: SearchEntry[]; synonyms: string[][] };

interface Window {
  queuescopeSearch?: { ask(): void; take(index: SearchIndex): void };
  Plotly: Record<"react" | "purge" | "toImage", (...given: unknown[]) => Promise<string>>;
  queuescopeStage?: {
    push(place: Place): void;
    forgetRemoved?(): void;
    plotly?: Promise<boolean>;
    plot?(index: number): { zoomed(picture: Picture): Picture } | undefined;
  };
}
