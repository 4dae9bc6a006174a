// Keeps the playground's regions in step with the point, the run and the view. The server maps them.
import { unpack, unpackFrame } from "../kit/wire.js";

export class Regions {
  constructor(player) {
    Object.assign(this, { player, on: false, point: null, held: null });
    player.stage.onView = () => this.point && this.follow(this.point);
  }

  heard(regions, on) {
    this.on = on;
    if (regions) this.held = { ...regions, revision: this.player.frameCache.revision };
    if (regions) this.picture = unpackFrame(regions.frame, unpack(regions.coordinates));
    if (!on) this.point = this.held = this.player.stage.underlay = null;
  }

  // Has the next request bring the regions of a point.
  want(point, isDue = !this.player.frameCache.run.regionsWait) {
    const { frameCache, stage } = this.player;
    if (isDue && this.on && stage.viewport.view) frameCache.tasks.regions = { point, box: stage.viewport.box };
  }

  // Regions that are a moment out of date stay up until the new ones come, unless they are another point's.
  follow(point) {
    const { frameCache, stage } = this.player;
    this.point = this.on ? point : null;
    const underlay = this.held?.point === this.point ? this.picture : null;
    if (underlay !== stage.underlay) {
      stage.underlay = underlay;
      stage.draw();
    }
    const isFresh = underlay && this.held.revision === frameCache.revision && `${this.held.box}` === `${stage.viewport.box}`;
    const ask = () => {
      if (!this.point || isFresh || !stage.viewport.view || frameCache.tasks.drawing) return;
      this.want(point, true);
      frameCache.ask();
    };
    clearTimeout(this.waiting);
    if (frameCache.run.regionsWait) this.waiting = setTimeout(() => frameCache.asking || ask(), frameCache.run.regionsWait);
    else ask();
  }
}
