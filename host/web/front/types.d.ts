// What passes between the engine (../src) and the front end, and what the front end keeps.

type Json = null | boolean | number | string | Json[] | JsonTable;
interface JsonTable {
  [key: string]: Json;
}
/** The way to a value of the model: keys, and places in lists counted from 0. */
type Path = (string | number)[];
type Bytes = Uint8Array<ArrayBuffer>;

/** The parts of JSON Schema that the model's schema uses. */
interface Schema {
  $ref?: string;
  allOf?: Schema[];
  anyOf?: Schema[];
  const?: Json;
  definitions?: Record<string, Schema>;
  description?: string;
  enum?: string[];
  items?: Schema;
  maximum?: number;
  patternProperties?: Record<string, Schema>;
  properties?: Record<string, Schema>;
  required?: string[];
  type?: string | string[];
}

/** One of the forms that a key's value may take. */
interface Form {
  kind: "number" | "list" | "points" | "flag" | "text" | "choice" | "names" | "table" | "tables" | "other";
  schema: Schema;
  /** The definition that it comes from, such as `series`. */
  family: string;
}

interface About {
  version: string;
  schema: Schema;
  questions: string[];
  examples: { title: string; about: string; name: string; text: string; files: [string, string][] }[];
}

/** A model file, and the files that go with it under the paths that it gives them. */
interface Project {
  /** Changes whenever the rest does. */
  id: string;
  name: string;
  text: string;
  files: Map<string, Bytes>;
}

/** What is being tried, without changing the model. */
interface Trial {
  demand: number;
  /** This year's volume, by allocation. */
  volumes: [string, number][];
  maxRisk: number | null;
}

interface Version {
  project: Project;
  trial: Trial;
}

interface Pinned extends Version {
  figures: Figure[];
  actions: Figure[];
  units: Units;
}

/** All that survives a reload. */
interface Work {
  now: Version | null;
  past: Version[];
  future: Version[];
  pinned: Pinned | null;
}

interface Problem {
  message: string;
  cause: string;
  remedy: string;
  /** Where it is in the model file, if it is there. */
  line: number | null;
  path: Path | null;
}

interface Units {
  volume: string;
  currency: string;
}

interface Reading {
  /** Null where the text is not TOML. */
  tree: JsonTable | null;
  problem: Problem | null;
  warnings: Problem[];
  /** Null where there is a problem. */
  outline: Outline | null;
}

interface Outline {
  units: Units;
  /** Each allocation's average this year, and the most that is worth trying. */
  allocations: { name: string; average: number; most: number; announced: boolean }[];
  drawing: Chart[];
}

interface Chart {
  title: string;
  caption: string;
  width: number;
  height: number;
  paths: { d: string; class: string; colour: string; tip: string }[];
  labels: { x: string; y: string; anchor: string; class: string; text: string }[];
  legend: { name: string; class: string; colour: string; marker: string }[];
}

interface Figure {
  label: string;
  kind: "volume" | "money" | "price" | "share";
  value: number;
  text: string;
  note: string;
}

interface Table {
  title: string;
  header: string[];
  rows: string[][];
  note?: string;
}

/** An answer, ready to show. */
interface Shown {
  /** As the command prints them. */
  json: JsonTable;
  text: string;
  command: string;
  figures: Figure[];
  actions: Figure[];
  values: Figure[];
  notes: string[];
  /** What the reader must not overlook. */
  cautions: string[];
  tables: Table[];
  charts: Chart[];
}

/** A line of JSON from the engine, and the bytes after it. */
interface Message {
  head: { progress?: { step: string; done: number }; problem?: Problem; fatal?: true; answer?: unknown };
  body: Bytes;
}

interface Job {
  /** Names the version that it is for. */
  version: string;
  status: "running" | "done" | "failed" | "stopped";
  step: string;
  done: number;
  shown: Shown | null;
  problem: Problem | null;
  stop: () => void;
}

interface Page {
  id: string;
  title: string;
  draw: (now: Version, reading: Reading) => Child;
  /** Whether it has anything to offer for this model. */
  applies?: (tree: JsonTable) => boolean;
}

type Child = Node | string | null | undefined | false | Child[];
