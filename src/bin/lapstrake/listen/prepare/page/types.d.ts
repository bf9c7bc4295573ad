// The types that the page's scripts share. They are classic scripts with one global scope, because
// browsers refuse to load modules from a page that was opened from disk.

/** The test as `listen prepare` writes it into test.js. Nothing in it names a condition. */
interface Test {
  id: string;
  title: string;
  /** The title in a form that is safe in a file name. */
  slug: string;
  method: "mushra" | "bs1116" | "abx";
  trials: Trial[];
}

/** One comparison. A sound is known only by its random id, which also names its file. */
interface Trial {
  item: string;
  sample_rate: number;
  /** The id of the labelled reference. */
  reference: string;
  /** The ids of the sounds to judge, of which one is a copy of the reference. */
  sounds: string[];
  /** The number of times that the trial is answered. It is 0 for the easy example in training. */
  repeats: number;
}

declare const TEST: Test;

/** What a listener has done with one sound. */
interface Rating {
  id: string;
  /** The grade, or null if none yet. In ABX it is 1 for the chosen sound and 0 for the other. */
  score: number | null;
  /** The total time for which the sound was played. */
  seconds: number;
  comment: string;
}

interface Answer {
  training: boolean;
  /** The rate and the channels at which the browser played the page. */
  sample_rate: number;
  channels: number;
  /** The ratings, in the order in which the sounds were shown. */
  sounds: Rating[];
}

/** The results file. Its format is versioned, and `analyse/results.rs` reads it. */
interface Results {
  lapstrake_results: 1;
  test: string;
  title: string;
  listener: string;
  name: string;
  answers: Answer[];
}

/** A page that plays a trial. `trial` is a position in `TEST.trials`. */
interface TrialStep {
  kind: "training" | "test";
  trial: number;
}

type Step = TrialStep | { kind: "level" | "ready" | "finish" };

/** The page that a listener is working on. */
interface Draft {
  referenceSeconds: number;
  sounds: Rating[];
}

/** What the browser stores for one listener. */
interface Progress {
  steps: Step[];
  position: number;
  draft: Draft | null;
  results: Results;
}

/** A stretch of a recording, in seconds. */
interface Loop {
  start: number;
  end: number;
}

interface Navigator {
  /** The Audio Session API, which only Safari has. */
  audioSession?: { type: string };
}
