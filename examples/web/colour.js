/** The colour of a channel. Neighbours are far apart. */
export function colourOf(channel) {
  return `hsl(${(channel * 5 + 4) % 16 * 22.5} 75% 62%)`;
}
