// A policy plugin: a source of poor quality may make up only a share of a blend.

import { parameter } from "acrefoot:plugin/host@1.0.0";

export const policy = {
  describe: () => ({
    name: "blend",
    summary: "Caps one flow's share of a blend",
    parameters: [
      { name: "flow", help: "The flow of poor quality", kind: "text" },
      { name: "with", help: "The flows that it is blended with", kind: "texts" },
      { name: "share", help: "Its largest share", kind: "series", fallback: { tag: "number", val: 0.5 } },
    ],
  }),

  // flow <= share * (flow + others), with both sides gathered on the left.
  rules(year) {
    const share = parameter("share").val;
    const term = (flow, coefficient) => ({ amount: { tag: "flow", val: flow }, year, coefficient });
    const others = parameter("with").val.map((flow) => term(flow, -share));
    const terms = [term(parameter("flow").val, 1 - share), ...others];
    return [{ name: "share", terms, min: -Infinity, max: 0 }];
  },
};
